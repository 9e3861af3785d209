package files

import (
	"encoding/csv"
	"io"
	"strings"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/review"
)

// These are not the columns of grants, so that an import cannot turn a team's role into a grant to each member.
var organizationReviewColumns = []string{
	"who", "name", "email", "suspended", "role", "role_name", "profile", "can", "restricted_by", "on", "on_name",
	"through_team", "through_team_name", "comes_with_grant_on", "until",
}

// WriteReview writes one organization's access review as CSV.
func WriteReview(policy *access.Policy, r review.Review, w io.Writer) error {
	out := csv.NewWriter(w)
	if err := out.Write(organizationReviewColumns); err != nil {
		return err
	}
	for _, line := range r.Lines {
		who := r.Known[line.Subject]
		if err := writeCells(out,
			string(line.Subject), who.Name, who.Email, trueOrBlank(who.Suspended), line.Role.Key, line.Role.Label, line.Role.Profile,
			strings.Join(line.Role.Permissions, ", "), strings.Join(restrictionsOn(policy, line.Role.Permissions), ", "),
			string(line.Target), r.Known[line.Target].Name, string(line.Team), r.Known[line.Team].Name, string(line.ComesWith), timeOrBlank(line.Expires),
		); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// restrictionsOn names the conditions by which any of some forms can be withheld.
func restrictionsOn(policy *access.Policy, forms []string) (conditions []string) {
	for _, form := range forms {
		permission, _ := model.SplitForm(form)
		for _, restriction := range policy.RestrictionsOn(permission) {
			conditions = append(conditions, restriction.OnlyIf.Name)
		}
	}
	return model.Distinct(conditions)
}

func writeCells(out *csv.Writer, cells ...string) error {
	return out.Write(model.Map(cells, escapeFormula))
}

func trueOrBlank(truth bool) string {
	if truth {
		return "true"
	}
	return ""
}

func timeOrBlank(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format(time.RFC3339Nano)
}
