package together_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	changing "github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// How callers sign in: with a session, a token or an app's key, or as the user whom the operator is viewing as.

func (d dice) drawKey(w *world) {
	c := caller{subject: pick(d, operator, d.holder(w, "user")), hasKey: true, organization: pick(d, append(w.refs("organization"), "")...)}
	if c.organization == "" || d.chance(50) {
		c.permissions = strings.Join(filter(allPermissions, func(string) bool { return d.chance(70) }), " ")
	}
	if w.policy.hasVariables {
		c.request = d.IntN(len(requests))
	}
	w.callers = append(w.callers, c)
}

// drawViewing prefers a user who also holds something outside the organization.
func (d dice) drawViewing(w *world) {
	operating := w.policy.roles["operator"]
	operating.forms = append(operating.forms, form{permission: viewAs})
	w.policy.roles["operator"] = operating
	r := newReference(w)
	for try := 0; ; try++ {
		c := caller{subject: d.holder(w, "user"), isViewed: true, organization: pick(d, w.refs("organization")...)}
		if there := r.profilesIn(c.subject, c.organization); len(there) > 0 {
			c.profile = pick(d, there...)
		}
		isOutside := func(g grant) bool { return !r.isWithin(g.target, c.organization) }
		if r.signsIn(c) && (try > 50 || slices.ContainsFunc(r.grantsOf(c.subject), isOutside)) {
			w.callers = append(w.callers, c)
			return
		}
	}
}

// profilesIn lists those of a user's roles in an organization, and above it.
func (r *reference) profilesIn(user, organization string) []string {
	return filter(profiles, func(profile string) bool {
		return slices.ContainsFunc(r.grantsOf(user), func(g grant) bool {
			return r.roleOf(g).profile == profile && (r.isWithin(g.target, organization) || covers(g.target, r.storedPath(organization)))
		})
	})
}

// canBeViewed reports whether a viewing may go on.
func (r *reference) canBeViewed(c caller) bool {
	isMember := slices.ContainsFunc(r.grantsOf(c.subject), func(g grant) bool { return r.isWithin(g.target, c.organization) })
	return isMember && (c.profile == "" || slices.Contains(r.profilesIn(c.subject, c.organization), c.profile))
}

func userInHeader(r *http.Request) (*canis.Identity, error) {
	id := r.Header.Get("User")
	if id == "" {
		return nil, nil
	}
	index, err := strconv.Atoi(r.Header.Get("Request"))
	if err != nil {
		return nil, err
	}
	return identityOf(id, index, r.Header.Get("Key"))
}

// identityOf takes an index into requests, and a key as JSON or "".
func identityOf(user string, request int, key string) (identity *canis.Identity, err error) {
	identity = &canis.Identity{UserID: user, Request: new(attributesIn(requests[request]))}
	if key != "" {
		err = json.Unmarshal([]byte(key), &identity.Key)
	}
	return identity, err
}

// keptOutHeader names a user whom Admit refuses in that request.
const keptOutHeader = "Kept-Out"

func admit(r *http.Request, c canis.Caller) error {
	if c.UserID == r.Header.Get(keptOutHeader) {
		return errors.New("kept out")
	}
	return nil
}

// credentials returns the headers of a caller's requests.
func (s *openedSite) credentials(c caller) map[string]string {
	headers := map[string]string{"User": idOf(c.subject), "Canis-Profile": c.profile, "Request": strconv.Itoa(c.request)}
	limit := model.Limit{Organization: access.Ref(c.organization), Profile: c.profile}
	if c.permissions != "" {
		limit.Permissions = strings.Fields(c.permissions)
	}
	switch {
	case c.hasKey:
		headers["Key"] = apitest.JSON(canis.Key{Permissions: limit.Permissions, AllPermissions: c.permissions == "", Organization: limit.Organization})
	case c.hasToken:
		_, err := changing.AsViewer(s.System(), func(tx *changing.Change) error {
			_, secret, err := tx.CreateToken(s.t.Context(), access.Ref(c.subject), "drawn", time.Time{}, limit)
			headers = map[string]string{"Authorization": "Bearer " + secret}
			return err
		})
		must(s.t, err)
	case c.isViewed:
		// The operator's request values must not count.
		headers = map[string]string{"User": idOf(operator), "Request": "1"}
		headers["Canis-View-As"] = apitest.Client{T: s.t, URL: s.url + canisPath, Headers: maps.Clone(headers)}.OK(fmt.Sprintf(
			`mutation { viewAs(user: %q, organization: %q, reason: "drawn"%s) { id } }`, c.subject, c.organization, argument("profile", c.profile),
		)).One("viewAs.id")
	}
	return headers
}

// wantReadOnly makes a write in a viewing, which even report-only mode must refuse.
func (v *visit) wantReadOnly(question string, e entity, write func(context.Context, *tables.Client) error) {
	v.inTransaction(func(ctx, system context.Context, db *tables.Client) {
		before := v.read(system, e.query(db, everyRow.apply))
		err := write(ctx, db)
		if access.CodeOf(err) != access.Forbidden || !maps.Equal(before, v.read(system, e.query(db, everyRow.apply))) {
			v.fail("%s in a viewing\ngave %v, or changed something", question, err)
		}
		v.seen.add(viewingRefused)
	})
}
