package acceptance_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/ability"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const root access.Ref = "user:root"

// proposal is one change, as a preview's input and as a mutation.
type proposal struct {
	kind, input, field string
	actor              access.Ref
	profile            string
}

func (tr *trial) propose() proposal {
	m := &mutation{trial: tr, home: pick(tr, "a", "b")}
	p := proposal{actor: pick(tr, root, access.Ref(fmt.Sprint("user:", m.home, tr.IntN(4))))}
	if available := tr.policy.Decide(tr.holders[0][p.actor].Holder, tr.times[0]).Profiles(); len(available) > 0 {
		p.profile = pick(tr, available[0], available[0], pick(tr, available...))
	}
	g, role := m.storedGrant(), m.storedRole()
	revocation := fmt.Sprintf("revoke: [{subject: %q, %s}]", g.Subject, gift(g))
	switch p.kind = pick(tr, "grant", "grant", "grant", "revoke", "both", "updateRole", "updateRole", "invite", pick(tr, "deleteRole", "removeMember", "deleteTeam")); p.kind {
	case "grant", "revoke", "both":
		grant := "grant: [" + m.grantInput() + "]"
		p.input = map[string]string{"grant": grant, "revoke": revocation, "both": grant + " " + revocation}[p.kind]
		p.field = "applyBatch(input: {" + p.input + "})"
	case "updateRole":
		kept := keep(role.Permissions, func(string) bool { return m.chance(93) })
		arguments := fmt.Sprintf("key: %q, permissions: %s", role.Key, model.JSON(append(m.permissions(role.Profile, 10), kept...)))
		p.input, p.field = "updateRole: {"+arguments+"}", "updateRole("+arguments+")"
	case "invite":
		arguments := fmt.Sprintf(`{email: "outsider@example.com", roles: [%q], target: %q}`, m.role(), m.target())
		p.input, p.field = "invite: "+arguments, "invite(input: "+arguments+")"
	case "deleteRole":
		p.input, p.field = fmt.Sprintf("deleteRole: %q", role.Key), fmt.Sprintf("deleteRole(key: %q, cascade: true)", role.Key)
	case "removeMember":
		arguments := fmt.Sprintf("organization: %q, user: %q", m.object("organization"), m.object("user"))
		p.input, p.field = "removeMember: {"+arguments+"}", "removeMember("+arguments+")"
	case "deleteTeam":
		team := m.object("team")
		p.input, p.field = fmt.Sprintf("deleteTeam: %q", team), fmt.Sprintf("deleteTeam(id: %q, cascade: true)", team)
	}
	return p
}

func (tr *trial) clientFor(p proposal) apitest.Client {
	if p.profile == "" {
		return tr.clients[p.actor]
	}
	return tr.clients[p.actor].With("Canis-Profile", p.profile)
}

func (tr *trial) preview(p proposal) apitest.Response {
	return tr.clientFor(p).Do(`{ preview(change: {` + p.input + `}) {
		truncated endDates { subject target role permission before after } effects { subject gains { ...ability } losses { ...ability } } } }
		fragment ability on Ability { permission places { target condition } placeCount objects { count more example parents parentType } }`)
}

func newTrialWithRoot(t *testing.T, seed int) *trial {
	database := testdb.SQLite
	if seed == 7 {
		database = testdb.Postgres
	}
	tr := newTrial(t, database(t), seed)
	tr.Import(line("object", model.Object{ID: root}) + line("grant", model.Grant{Subject: root, Role: "almighty", Target: access.Site}))
	tr.clients[root], tr.state = tr.As(root.ID()), tr.read(t.Context())
	return tr
}

// previewSeeds has each mix of profiles and conditions.
var previewSeeds = []int{9, 7, 0, 1, 6, 19}[:testdb.Size(1, 6)]

type question struct {
	subject    access.Ref
	permission string
	target     access.Ref
}

// answers has every question to which `can` says yes under some profile.
func (tr *trial) answers() map[question]bool {
	yes, evaluator := map[question]bool{}, tr.Engine.NewEvaluator()
	evaluator.ExpectAll(tr.paths)
	for subject, holder := range tr.holders[0] {
		for _, held := range ability.AnyProfile(tr.policy.Decide(holder.Holder, tr.times[0])) {
			for _, permission := range tr.policy.Permissions() {
				r := rule.Environment{}.For(held, permission)
				for target, path := range tr.paths {
					if must(evaluator.Passes(tr.T.Context(), r, path)) {
						yes[question{subject, permission, target}] = true
					}
				}
			}
		}
	}
	return yes
}

// sight says on which targets the actor reads grants, and which objects they read.
func (tr *trial) sight(p proposal) (grants, objects map[access.Ref]bool) {
	held, evaluator := tr.policy.Decide(tr.holders[0][p.actor].Holder, tr.times[0]).As(p.profile), tr.Engine.NewEvaluator()
	evaluator.ExpectAll(tr.paths)
	grants, objects = map[access.Ref]bool{}, map[access.Ref]bool{}
	for target, path := range tr.paths {
		grants[target] = must(evaluator.Passes(tr.T.Context(), rule.Environment{}.For(held, "grant.read"), path))
		if target.IsObject() {
			objects[target] = must(evaluator.Passes(tr.T.Context(), rule.Environment{}.For(held, rule.ReadPermissions(tr.policy, target.Type())...), path))
		}
	}
	return grants, objects
}

type shownAbility struct {
	Permission string
	Places     []struct {
		Target    access.Ref
		Condition string
	}
	Objects *struct {
		Count   int
		Example access.Ref
	}
}

type shownEffect struct {
	Subject       access.Ref
	Gains, Losses []shownAbility
}

// difference compares one subject's gains, or losses, with the answers that are in has and not in lacks.
type difference struct {
	*trial
	before                  state
	seesGrants, seesObjects map[access.Ref]bool
	has, lacks              map[question]bool
}

func (d difference) check(subject access.Ref, shown []shownAbility) (counted int, err error) {
	for _, permission := range d.policy.Permissions() {
		var ability shownAbility
		if i := slices.IndexFunc(shown, func(a shownAbility) bool { return a.Permission == permission }); i >= 0 {
			ability = shown[i]
		}
		differs := func(target access.Ref) bool {
			q := question{subject, permission, target}
			return d.seesGrants[target] && d.has[q] && !d.lacks[q]
		}
		for _, place := range ability.Places {
			if !d.seesGrants[place.Target] {
				return 0, fmt.Errorf("%s is hidden", place.Target)
			}
			// What is held on a place under a condition may hold on no object yet.
			if place.Condition == "" && !d.conditional() && !differs(place.Target) {
				return 0, fmt.Errorf("%s: %s on %s has not changed", subject, permission, place.Target)
			}
		}
		var objects []access.Ref
		deleted := 0
		for _, target := range slices.Sorted(maps.Keys(d.before.paths)) {
			ofUse, _ := d.policy.MayHold("", target.Type())
			isCounted := d.seesObjects[target] && strings.HasPrefix(permission, target.Type()+".") && !strings.HasSuffix(permission, ".create")
			switch {
			case !differs(target) || !slices.Contains(ofUse, permission):
			case d.paths[target] == nil:
				deleted++
			case isCounted:
				objects = append(objects, target)
			case !d.conditional() && !isBelowAny(d.before.paths[target], ability):
				return 0, fmt.Errorf("%s: %s on %s has changed, and no place covers it", subject, permission, target)
			}
		}
		count, example := 0, access.Ref("")
		if ability.Objects != nil {
			count, example = ability.Objects.Count, ability.Objects.Example
		}
		// What a change deletes is counted only for those who would have lost it had it stayed.
		if count < len(objects) || count > len(objects)+deleted || deleted == 0 && count > 0 && example != objects[0] {
			return 0, fmt.Errorf("%s: %s has changed on %v, and the preview says %d from %q", subject, permission, objects, count, example)
		}
		counted += count
	}
	return counted, nil
}

func isBelowAny(path access.Path, ability shownAbility) bool {
	for _, place := range ability.Places {
		if slices.Contains(rule.Covering(path), place.Target) {
			return true
		}
	}
	return false
}

// previewAndChange returns how many objects the preview has counted.
func (tr *trial) previewAndChange(t *testing.T, p proposal) (counted int) {
	gains := difference{trial: tr, before: tr.state, lacks: tr.answers()}
	gains.seesGrants, gains.seesObjects = tr.sight(p)
	const logLength = `{ auditLog(first: 1) { totalCount } }`
	logged := tr.clients[root].OK(logLength).Body
	preview := tr.preview(p)
	fail := func(why any) {
		t.Fatalf("%v\n%s as %q previewed %s\nand got %s", why, p.actor, p.profile, p.input, preview.Body)
	}
	if left := tr.read(t.Context()).differences(tr.state); len(left) > 0 || tr.clients[root].OK(logLength).Body != logged {
		fail(fmt.Sprint("the preview has left something behind: ", left))
	}
	made := tr.clientFor(p).Do("mutation { " + p.field + " { __typename } }")
	if made.Code() != preview.Code() || preview.Code() == access.Internal {
		fail("the change itself got " + made.Body)
	}
	if p.kind == "invite" && made.Code() == "" {
		id := tr.clients[outsider].OK(`{ viewer { invitations { id } } }`).One("viewer.invitations.id")
		tr.clients[outsider].OK(fmt.Sprintf(`mutation { acceptInvitation(id: %q) { changed } }`, id))
		defer tr.dismissOutsider()
	}
	tr.state = tr.read(t.Context())
	gains.has = tr.answers()
	losses := gains
	losses.has, losses.lacks = gains.lacks, gains.has

	var body struct {
		Data struct {
			Preview struct{ Effects []shownEffect }
		}
	}
	if err := json.Unmarshal([]byte(preview.Body), &body); err != nil {
		fail(err)
	}
	effects := map[access.Ref]shownEffect{}
	for _, effect := range body.Data.Preview.Effects {
		effects[cmp.Or(effect.Subject, outsider)] = effect
	}
	// Whoever reads all of the tenant's grants is told of everybody.
	seesAll := p.actor == root || gains.seesGrants[access.Ref("organization:"+p.actor.ID()[:1])]
	for subject := range gains.before.holders[0] {
		effect, isShown := effects[subject]
		// A team that only passes access on to its members is not listed.
		if !isShown && (!seesAll || subject.Type() == access.Team && !strings.Contains(p.input, "subject: \""+string(subject))) {
			continue
		}
		gained, gainsErr := gains.check(subject, effect.Gains)
		lost, lossesErr := losses.check(subject, effect.Losses)
		if gainsErr != nil || lossesErr != nil {
			fail(fmt.Sprintf("gains: %v; losses: %v", gainsErr, lossesErr))
		}
		counted += gained + lost
	}
	return counted
}

// dismissOutsider leaves them holding nothing, as a preview takes an invitee to.
func (tr *trial) dismissOutsider() {
	for _, g := range keep(tr.grants, func(g model.Grant) bool { return g.Subject == outsider }) {
		tr.clients[root].OK(fmt.Sprintf("mutation { revoke(input: {subject: %q, %s}) { changed } }", outsider, gift(g)))
	}
	tr.state = tr.read(tr.T.Context())
}

func TestAPreviewIsTheDifferenceBetweenTheAnswersBeforeAndAfter(t *testing.T) {
	counted := map[string]int{}
	for _, seed := range previewSeeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			tr := newTrialWithRoot(t, seed)
			for range 60 {
				p := tr.propose()
				counted[p.kind] += tr.previewAndChange(t, p)
			}
		})
	}
	t.Logf("objects counted: %v", counted)
	for kind, objects := range counted {
		if objects == 0 && len(previewSeeds) > 2 {
			t.Errorf("no %s has changed any answer", kind)
		}
	}
}

// hide changes what an actor of tenant a cannot see.
func (tr *trial) hide(p proposal, turn int) {
	lines := line("object", model.Object{ID: access.Ref(fmt.Sprint("doc:bx", turn)), Parent: "folder:b1"})
	for _, subject := range []access.Ref{"user:a0", "user:a1", "user:a2", "user:a3", "team:a1", "team:a2", "team:a3", outsider} {
		// What the actor is given is not hidden from them.
		if subject != p.actor && !slices.Contains(must(tr.Engine.Store.TeamsOf([]access.Ref{p.actor}).Refs(tr.T.Context())), subject) {
			role := pick(tr, "reader", "member", fmt.Sprint("b/role", tr.IntN(4)), fmt.Sprint("b/manager", tr.IntN(4)))
			target := pick[access.Ref](tr, "organization:b", "team:b1", "folder:b2", "doc:b3")
			lines += line("grant", model.Grant{Subject: subject, Role: role, Target: target, Expires: tr.expiry()})
		}
	}
	// Parts of the actor's own tenant may be hidden too.
	if held := tr.policy.Decide(tr.holders[0][p.actor].Holder, tr.times[0]).As(p.profile); !covering(held, "grant.read")(tr.paths["folder:a1"]) {
		lines += line("object", model.Object{ID: access.Ref(fmt.Sprint("doc:ax", turn)), Parent: "folder:a1"})
	}
	tr.Import(lines)
}

func TestHiddenDataChangesNoPreview(t *testing.T) {
	for _, seed := range previewSeeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			tr, telling := newTrialWithRoot(t, seed), 0
			fresh := tr.grants
			for turn := 0; turn < 150 && telling < 10; {
				p := tr.propose()
				if !strings.HasPrefix(string(p.actor), "user:a") {
					continue
				}
				turn++
				before := tr.preview(p)
				tr.hide(p, turn)
				if after := tr.preview(p); after.Body != before.Body {
					t.Fatalf("%s as %q previewed %s\nbefore: %s\n after: %s", p.actor, p.profile, p.input, before.Body, after.Body)
				}
				telling += min(1, len(before.At("preview.effects")))
				tr.restoreGrants(fresh)
			}
			if telling < 10 {
				t.Errorf("only %d previews showed anything", telling)
			}
		})
	}
}

func (tr *trial) restoreGrants(kept []model.Grant) {
	for _, g := range tr.read(tr.T.Context()).grants {
		if !slices.Contains(kept, g) {
			tr.Change(func(c *change.Change) error { return c.Revoke(tr.T.Context(), change.At[model.Grant]{Record: g}) })
		}
	}
}
