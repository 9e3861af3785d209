package privacy_test

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/library"
	"github.com/canis-graphql/canis/ent/entguard/internal/library/membership"
	"github.com/canis-graphql/canis/ent/entguard/internal/library/user"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// Random users make random writes. Beside the app stands a twin: a site with no app, in which the same roles are stored.

const users, clubs, rolesOfEachKind, notes = 6, 2, 3, 6

func TestRandomWritesAgreeWithStoredRoles(t *testing.T) {
	t.Parallel()
	for seed := range testdb.Size(2, 4) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			testdb.Alternately(t, seed, func(t *testing.T, location string) {
				w := world{app: open(t, location, setup{}), dice: rand.New(rand.NewPCG(uint64(seed), 27)), seen: map[string]int{}}
				w.fill()
				for range 5 {
					for range 30 {
						w.writeARole()
					}
					twin := w.twin()
					w.compareAnswers(twin)
					w.compareWrites(twin)
				}
				for _, event := range []string{"a user changed what somebody holds", "a change of roles was refused", "a write passed", "a write was refused"} {
					if w.seen[event] < 3 {
						t.Errorf("too seldom: %s, in %v", event, w.seen)
					}
				}
			})
		})
	}
}

type world struct {
	*app
	dice *rand.Rand
	seen map[string]int
}

// id draws one of the first n, which both databases give out in order.
func (w world) id(n int) int { return 1 + w.dice.IntN(n) }

func pick[T any](w world, items ...T) T { return items[w.dice.IntN(len(items))] }

func (w world) names(among ...string) (names []string) {
	for range w.dice.IntN(3) {
		names = append(names, pick(w, among...))
	}
	return names
}

func (w world) onSite() []string {
	return w.names("books:read", "books:write", "people", "people", "it's", "unknown")
}
func (w world) onClub() []string { return w.names("notes:read", "notes:write", "people", "unknown") }

func (w world) fill() {
	for range clubs {
		w.club()
	}
	for i := range rolesOfEachKind {
		w.db.Role.Create().SetName(fmt.Sprint(i)).SetScopes(w.onSite()).ExecX(w.system)
		w.db.Group.Create().SetName(fmt.Sprint(i)).AddRights(w.db.Right.Create().SetName(pick(w, "books:write", "people", "it's")).SaveX(w.system)).ExecX(w.system)
		w.db.Office.Create().SetName(fmt.Sprint(i)).SetClubID(w.id(clubs)).SetScopes(w.onClub()).ExecX(w.system)
	}
	for i := range users {
		u := w.user(fmt.Sprint(i), w.onSite()...)
		w.db.Flags.Create().SetUser(u).ExecX(w.system)
		for club := 1; club <= clubs; club++ {
			role := pick(w, membership.RoleOwner, membership.RoleMember, membership.RoleMember, membership.RoleSuspended)
			w.db.Membership.Create().SetUser(u).SetClubID(club).SetRole(role).SetScopes(w.onClub()).ExecX(w.system)
		}
	}
	for range notes {
		w.db.Note.Create().SetClubID(w.id(clubs)).SetAuthorID(w.id(users)).SetLocked(w.id(3) == 1).ExecX(w.system)
	}
	w.db.Book.Create().ExecX(w.system)
}

type write interface{ Exec(context.Context) error }

func (w world) drawRoleWrite() write {
	db, yes := w.db, w.id(3) > 1
	u, role := w.id(users), w.id(rolesOfEachKind)
	return pick[write](w,
		db.User.UpdateOneID(u).SetScopes(w.onSite()), db.User.UpdateOneID(u).AppendScopes([]string{"books:read"}),
		db.User.UpdateOneID(u).SetIsOwner(w.id(6) == 1),
		db.User.UpdateOneID(u).AddRoleIDs(role), db.User.UpdateOneID(u).RemoveRoleIDs(role), db.User.Update().Where(user.IDGT(u)).ClearRoles(),
		db.User.UpdateOneID(u).SetGroupID(role), db.User.Update().Where(user.IDLT(u)).SetGroupID(role), db.User.UpdateOneID(u).ClearGroup(),
		db.User.UpdateOneID(u).AddOfficeIDs(role), db.Office.UpdateOneID(role).RemoveHolderIDs(u), db.Office.UpdateOneID(role).SetScopes(w.onClub()),
		db.Role.UpdateOneID(role).SetScopes(w.onSite()), db.Role.UpdateOneID(role).AddUserIDs(u), db.Role.UpdateOneID(role).SetDeletedAt(pick(w, 0, 0, 9)),
		db.Group.UpdateOneID(role).AddRightIDs(w.id(rolesOfEachKind)), db.Group.UpdateOneID(role).SetDeleted(!yes), db.Group.UpdateOneID(role).RemoveUserIDs(u),
		db.Right.UpdateOneID(role).SetName(pick(w, "books:read", "people", "unknown")), db.Right.UpdateOneID(role).RemoveGroupIDs(w.id(rolesOfEachKind)),
		db.Flags.UpdateOneID(u).SetLibrarian(yes),
		db.Membership.UpdateOneID(w.id(users*clubs)).SetScopes(w.onClub()), db.Membership.UpdateOneID(w.id(users*clubs)).SetOfficeID(role),
		db.Membership.UpdateOneID(w.id(users*clubs)).SetActive(yes),
		db.Membership.UpdateOneID(w.id(users*clubs)).SetRole(pick(w, membership.RoleOwner, membership.RoleMember, membership.RoleSuspended)),
	)
}

// holding is one permission of one user on the site or on a club.
type holding struct {
	user       int
	permission string
	place      access.Ref
}

func (w world) holdings() map[holding]bool {
	held := map[holding]bool{}
	for id := 1; id <= users; id++ {
		permissions, err := canis.Permissions(w.As(fmt.Sprint(id)))
		must(w.t, err)
		for _, path := range []access.Path{access.PathOf(access.Site), {"organization:1", access.Site}, {"organization:2", access.Site}} {
			for _, permission := range permissions.On(path) {
				held[holding{id, permission, path[0]}] = true
			}
		}
	}
	return held
}

// writeARole requires that nobody gives what they do not hold, and that a refused write changes nothing.
func (w world) writeARole() {
	change, actor := w.drawRoleWrite(), pick(w, 0, 1, 1, w.id(users), w.id(users))
	if actor == 0 {
		if err := change.Exec(w.system); err != nil && !library.IsConstraintError(err) {
			w.t.Fatal(err)
		}
		return
	}
	// The first user stays able to give some things.
	w.exec(`UPDATE users SET scopes = '["people", "books:write"]' WHERE id = 1`)
	before := w.holdings()
	err := change.Exec(w.As(fmt.Sprint(actor)))
	after := w.holdings()
	switch changed := !maps.Equal(before, after); {
	case err != nil && (changed || access.CodeOf(err) == access.Internal):
		w.t.Fatalf("a write by %d failed with %v, and has changed something: %t", actor, err, changed)
	case access.CodeOf(err) == access.Forbidden && err != nil:
		w.seen["a change of roles was refused"]++
	case changed:
		w.seen["a user changed what somebody holds"]++
	}
	for h := range after {
		mayGive := before[holding{actor, h.permission, h.place}] || before[holding{actor, access.Escalation, h.place}]
		if !before[h] && (!mayGive || !before[holding{actor, "grant.create", h.place}]) {
			w.t.Fatalf("user %d has given %v", actor, h)
		}
	}
}

// twin returns a site that has the app's rows as objects, each of its roles as a stored role, and their holders as grants.
func (w world) twin() *apitest.Site {
	policy := apitest.Policy(w.t, policy)
	onSite := map[string]string{"books:read": "book.read", "books:write": "librarian", "people": "registrar", "it's": "note.read"}
	onClub := map[string]string{"notes:read": "note.read", "notes:write": "writer", "people": "steward"}
	var lines []string
	add := func(record map[string]any) { lines = append(lines, apitest.JSON(record)) }
	grant := func(u *library.User, role string, target access.Ref) {
		add(map[string]any{"kind": "grant", "subject": ref("user", u.ID), "role": role, "target": target})
	}
	stored := map[string]bool{}
	role := func(key string, names []string, meanings map[string]string) string {
		permissions := []string{}
		for _, name := range names {
			if builtIn, err := policy.Role(meanings[name]); err == nil {
				permissions = append(permissions, builtIn.Permissions...)
			} else if meanings[name] != "" {
				permissions = append(permissions, meanings[name])
			}
		}
		if !stored[key] {
			add(map[string]any{"kind": "role", "id": key, "permissions": append([]string{}, model.Distinct(permissions)...)})
		}
		stored[key] = true
		return key
	}

	add(map[string]any{"kind": "object", "id": "book:1"})
	for id := 1; id <= clubs; id++ {
		add(map[string]any{"kind": "object", "id": ref("organization", id)})
	}
	for _, u := range w.db.User.Query().WithRoles().WithFlags().WithGroup(func(q *library.GroupQuery) { q.WithRights() }).AllX(w.system) {
		add(map[string]any{"kind": "object", "id": ref("user", u.ID)})
		grant(u, role(fmt.Sprint("of_user_", u.ID), u.Scopes, onSite), access.Site)
		for builtIn, has := range map[string]bool{"operator": u.IsOwner, "librarian": u.Edges.Flags.Librarian} {
			if has {
				grant(u, builtIn, access.Site)
			}
		}
		for _, r := range u.Edges.Roles {
			if r.DeletedAt == 0 {
				grant(u, role(fmt.Sprint("role_", r.ID), r.Scopes, onSite), access.Site)
			}
		}
		if g := u.Edges.Group; g != nil && !g.Deleted {
			var names []string
			for _, right := range g.Edges.Rights {
				names = append(names, right.Name)
			}
			grant(u, role(fmt.Sprint("group_", g.ID), names, onSite), access.Site)
		}
	}
	for _, m := range w.db.Membership.Query().WithUser().WithClub().WithOffice().AllX(w.system) {
		if !m.Active || m.Role == membership.RoleSuspended {
			continue
		}
		u, club := m.Edges.User, m.Edges.Club.ID
		grant(u, string(m.Role), ref("organization", club))
		grant(u, role(fmt.Sprint(club, "/of_member_", m.ID), m.Scopes, onClub), ref("organization", club))
		offices := map[int]*library.Office{}
		for _, o := range append(u.QueryOffices().WithClub().AllX(w.system), m.Edges.Office) {
			if o != nil && (o == m.Edges.Office || o.Edges.Club.ID == club) {
				offices[o.ID] = o
			}
		}
		for _, o := range offices {
			grant(u, role(fmt.Sprint(club, "/office_", o.ID), o.Scopes, onClub), ref("organization", club))
		}
	}
	for _, n := range w.db.Note.Query().WithClub().WithAuthor().AllX(w.system) {
		attributes := map[string]any{"author": ref("user", n.Edges.Author.ID), "locked": n.Locked}
		add(map[string]any{"kind": "object", "id": ref("note", n.ID), "parent": ref("organization", n.Edges.Club.ID), "attributes": attributes})
	}
	add(map[string]any{"kind": "object", "id": "user:asker"})
	add(map[string]any{"kind": "grant", "subject": "user:asker", "role": "operator", "target": access.Site})

	twin := apitest.Start(w.t, testdb.SQLite(w.t), canis.Config{Policy: policy})
	twin.Import(strings.Join(lines, "\n"))
	return twin
}

// compareAnswers asks both sites what each user may do, and who may do each thing.
func (w world) compareAnswers(twin *apitest.Site) {
	asker := w.user("Asker", "*")
	var questions []string
	for _, permission := range []string{"book.update", "book.read", "note.read", "note.update", "note.delete", "office.create", "grant.create", "user.update"} {
		for _, target := range []access.Ref{access.Site, "book:1", ref("organization", w.id(clubs)), ref("note", w.id(notes))} {
			questions = append(questions, fmt.Sprintf(`subjects(anyOf: [%q], target: %q, first: 10) { nodes { id } }`, permission, target))
			questions = append(questions, fmt.Sprintf(`can(subject: "user:%d", anyOf: [%q], target: %q)`, w.id(users), permission, target))
		}
		questions = append(questions, fmt.Sprintf(`objects(subject: "user:%d", anyOf: [%q], type: "note", first: 10) { nodes { id } }`, w.id(users), permission))
	}
	ours, theirs := w.console(asker), twin.As("asker")
	answer := func(c apitest.Client, question string, asker string) string {
		r := c.OK("{ a: " + question + " }")
		if strings.HasPrefix(question, "can") {
			return r.One("a")
		}
		return fmt.Sprint(slices.DeleteFunc(r.At("a.nodes.id"), func(id string) bool { return id == asker }))
	}
	for _, question := range questions {
		if got, want := answer(ours, question, string(ref("user", asker.ID))), answer(theirs, question, "user:asker"); got != want {
			w.t.Fatalf("%s: got %s, and with stored roles %s", question, got, want)
		}
	}
	w.db.User.DeleteOne(asker).ExecX(w.system)
}

// compareWrites requires that a write passes exactly when the twin says that its maker sees the row, and has the permission.
func (w world) compareWrites(twin *apitest.Site) {
	for range 40 {
		id, n, club := w.id(users), w.id(notes), w.id(clubs)
		type trial struct {
			permission string
			target     access.Ref
			write      func(context.Context, *library.Client) error
		}
		c := pick(w,
			trial{"note.update", ref("note", n), func(ctx context.Context, db *library.Client) error {
				return db.Note.UpdateOneID(n).SetText("a").Exec(ctx)
			}},
			trial{"note.update", ref("note", n), func(ctx context.Context, db *library.Client) error {
				return db.Note.UpdateOneID(n).ClearBook().Exec(ctx)
			}},
			trial{"note.delete", ref("note", n), func(ctx context.Context, db *library.Client) error { return db.Note.DeleteOneID(n).Exec(ctx) }},
			trial{"note.delete", ref("note", n), func(ctx context.Context, db *library.Client) error {
				return db.Note.UpdateOneID(n).SetIsDeleted(true).Exec(ctx)
			}},
			trial{"note.create", ref("organization", club), func(ctx context.Context, db *library.Client) error { return db.Note.Create().SetClubID(club).Exec(ctx) }},
			trial{"organization.update", ref("organization", club), func(ctx context.Context, db *library.Client) error {
				return db.Club.UpdateOneID(club).SetName("a").Exec(ctx)
			}},
			trial{"book.update", "book:1", func(ctx context.Context, db *library.Client) error {
				return db.Book.UpdateOneID(1).SetTitle("a").Exec(ctx)
			}},
		)
		asked := twin.Canis.AsUser(w.t.Context(), fmt.Sprint(id), "")
		want := canis.Can(asked, c.permission, c.target) && canis.Can(asked, c.target.Type()+".read", c.target)

		tx, err := w.db.Tx(w.t.Context())
		must(w.t, err)
		err = c.write(library.NewTxContext(w.As(fmt.Sprint(id)), tx), tx.Client())
		must(w.t, tx.Rollback())
		if (err == nil) != want || err != nil && access.CodeOf(err) == access.Internal {
			w.t.Fatalf("user %d, with %s on %s: got %v, want it to pass: %t", id, c.permission, c.target, err, want)
		}
		w.seen[map[bool]string{true: "a write passed", false: "a write was refused"}[want]]++
	}
}
