package input

import (
	"errors"
	"strings"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// CheckGrant checks a grant's subject, what it gives, and its target.
func CheckGrant(policy *access.Policy, g model.Grant) error {
	_, err := ValidParts(policy, g)
	return err
}

// ValidParts is CheckGrant, and returns the grant without the parts that fail, so that the others can be looked up.
func ValidParts(policy *access.Policy, g model.Grant) (model.Grant, error) {
	var subject, target error
	g.Subject, subject = policy.ParseObject(string(g.Subject))
	g.Target, target = policy.ParseTarget(string(g.Target))
	gives := checkGives(policy, g)
	if gives != nil {
		g.Role, g.Permission = "", ""
	}
	return g, errors.Join(InArgument("subject", subject), gives, InArgument("target", target))
}

// CheckOffer is CheckGrant for a role with no subject yet.
func CheckOffer(policy *access.Policy, g model.Grant) error {
	if g.Role == "" {
		return Invalid("role: the key of a role cannot be empty")
	}
	if _, err := policy.ParseTarget(string(g.Target)); err != nil {
		return InArgument("target", err)
	}
	return checkGives(policy, g)
}

// CheckRevoked is CheckGrant, but lets through the names that the policy has dropped and a stored grant may keep.
func CheckRevoked(policy *access.Policy, g model.Grant) error {
	if (g.Role == "") != (g.Permission == "") && g.Key().Grant() == g &&
		CheckText("", string(g.Subject)+string(g.Target)+g.Gives(), MaxDescription) == nil {
		return nil
	}
	return CheckGrant(policy, g)
}

// CheckEach returns the first fault that one of the checks above finds in some grants.
func CheckEach(policy *access.Policy, grants []At[model.Grant], check func(*access.Policy, model.Grant) error) error {
	for _, g := range grants {
		if err := check(policy, g.Record); err != nil {
			return AtPosition(g.Position, err)
		}
	}
	return nil
}

func checkGives(policy *access.Policy, g model.Grant) error {
	switch {
	case (g.Role == "") == (g.Permission == ""):
		return Invalid("give exactly one of role and permission")
	case g.Role == "":
		return InArgument("permission", policy.CheckPermissions(g.Permission))
	case strings.Contains(g.Role, ".") && policy.CheckPermissions(g.Role) == nil:
		return Invalid("role: %s is a permission, not a role", g.Role)
	}
	_, err := policy.ParseAsked(string(model.RoleRef(g.Role)))
	return InArgument("role", err)
}

// CheckFuture refuses an expiry that has passed.
func CheckFuture(expires, now time.Time) error {
	if !rule.Live(expires, now) {
		return Invalid("expires: %s is in the past", expires.Format(time.RFC3339))
	}
	return nil
}
