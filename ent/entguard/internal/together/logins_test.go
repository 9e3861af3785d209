package together_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/api"
)

// checkLogins has the caller sign in as another of the world's callers, in the middle of a mutation. The payload and the later
// fields are then that one's. After a refusal they stay the caller's.
func checkLogins(v *visit) {
	if v.me().isViewed {
		v.checkLoginInAViewing()
		return
	}
	next := *v
	next.number = v.drawSuccessor()
	user, client := next.me().subject, v.site.client(v.number, appPath)
	var refusal event
	switch {
	case v.chance(8):
		user, refusal = "user:missing", missingUserRefused
	case v.chance(10) && user != v.me().subject:
		client, refusal = client.With(keptOutHeader, idOf(user)), keptOutUserRefused
	case !v.reference.signsIn(next.me().caller):
		refusal = map[bool]event{false: deletedUserRefused, true: suspendedUserRefused}[v.world.object(user).suspended]
	}
	later := &next
	if refusal != "" {
		later = v
	}

	typ, renamed := pick(v.dice, sizedTypes...), drawTelling(later, v.drawRenaming)
	rows := fmt.Sprintf("{ %s { %s } }", entityOf(typ).field, v.fieldsOfRow(typ))
	mutation := fmt.Sprintf("mutation { before: rows(asSystem: true) %[1]s signIn(user: %[2]q, request: %[3]d, key: %[4]q, asSystem: %[5]t) %[1]s "+
		"after: rows(asSystem: %[6]t) %[1]s renameFolder(id: %[7]q) }",
		rows, idOf(user), next.me().request, v.site.headers[next.number]["Key"], v.chance(50), v.chance(50), idOf(renamed.folder))
	defer v.site.checkingWrites(renamed.checked)()
	response := client.Do(mutation)
	field := func(alias string) answer {
		return v.answerTo(fmt.Sprintf("%s of caller %d's %s%s", alias, v.number, mutation, part("checked", renamed.checked)), alias, response)
	}

	v.checkAppRows(field("before").below(entityOf(typ).field), typ)
	if payload := field("signIn"); refusal == "" {
		next.checkAppRows(payload.below(entityOf(typ).field), typ)
		v.noteIf(!slices.Equal(v.reference.rowsOf(v.me(), typ), v.reference.rowsOf(next.me(), typ)), signInMattered)
	} else {
		v.want(payload.question, payload.one(""), func(*reference, asker) any { return refused })
		v.seen.add(refusal)
	}
	later.checkAppRows(field("after").below(entityOf(typ).field), typ)
	later.checkRenaming(field("renameFolder"), renamed)
}

func (v *visit) checkLoginInAViewing() {
	mutation := fmt.Sprintf("mutation { signIn(user: %q, request: 0, asSystem: false) { people { id } } }", idOf(operator))
	if response := v.site.client(v.number, appPath).Do(mutation); response.Code() != "FORBIDDEN" || v.answerTo(mutation, "signIn", response).value != nil {
		v.fail("%s in a viewing\ngave %s", mutation, response.Body)
	}
}

// drawSuccessor picks a caller whom an Identity can describe.
func (v *visit) drawSuccessor() int {
	for {
		number := v.IntN(len(v.world.callers))
		if c := v.world.callers[number]; c.subject != anybody && !c.hasToken && !c.isViewed && c.profile == "" {
			return number
		}
	}
}

// A renaming is a later field that has a rule, and writes through ent.
type renaming struct {
	folder  string
	checked bool
}

func (v *visit) drawRenaming() renaming {
	return renaming{pick(v.dice, v.liveRefs("folder")...), v.chance(50)}
}

// The mutation's rule stands in for a checked write, and not for a SetWith.
func (w renaming) expected(r *reference, me asker) any {
	return r.passesInApp(me, "folder.read_size", w.folder) && r.mayAssign(me, write{target: w.folder, to: map[string][]string{"name": {"new"}}}, false)
}

func (w renaming) events(v *visit) map[event]bool {
	return map[event]bool{ruleStoodIn: w.expected(v.reference, v.me()) == true && !v.reference.mayUpdate(v.me(), w.folder, w.checked)}
}

func (v *visit) checkRenaming(a answer, w renaming) {
	if v.isUnsettled("folder") {
		return
	}
	if a.failure != "" && a.failure != refused && a.failure != "NOT_FOUND: folder not found" {
		v.fail("%s\ngave %s", a.question, a.failure)
	}
	v.want(a.question+", which gave "+cmp.Or(a.failure, "no error"), a.failure == "", w.expected)
}

func (r resolvers) Mutation() api.MutationResolver { return r }

// SignIn takes what userInHeader does.
func (r resolvers) SignIn(ctx context.Context, user string, request int, key string, asSystem bool) (*api.Rows, error) {
	identity, err := identityOf(user, request, key)
	if err != nil {
		return nil, err
	}
	ctx, err = canis.SignIn(ctx, *identity)
	if err != nil {
		return nil, err
	}
	return r.Rows(ctx, asSystem)
}

// Rows fetches only the list that is selected.
func (r resolvers) Rows(ctx context.Context, asSystem bool) (rows *api.Rows, err error) {
	rows = new(api.Rows)
	switch graphql.CollectAllFields(ctx)[0] {
	case "people":
		rows.People, err = r.People(ctx, nil, nil, asSystem)
	case "companies":
		rows.Companies, err = r.Companies(ctx, nil, nil, asSystem)
	case "crews":
		rows.Crews, err = r.Crews(ctx, nil, nil, asSystem)
	default:
		rows.Folders, err = r.Folders(ctx, nil, nil, asSystem)
	}
	return rows, err
}

// RenameFolder rolls back, so the world stays as it was drawn.
func (r resolvers) RenameFolder(ctx context.Context, id string) (*bool, error) {
	tx, err := r.site.ent.Tx(ctx)
	if err != nil {
		return nil, err
	}
	err = tx.Folder.UpdateOneID(numberIn(id)).SetName("new").Exec(tables.NewTxContext(ctx, tx))
	return new(true), errors.Join(err, tx.Rollback())
}
