package approvals_test

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/files/scenario"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// asking sets the clock to a question's time, and returns a context for its request.
func (a *app) asking(e scenario.Expectation, user string) context.Context {
	a.now.Store(model.OrNil(e.At))
	return canis.WithRequest(a.As(access.Ref(user).ID()), e.Request)
}

func TestTheQuestionsOfTheScenarioHoldInAnApp(t *testing.T) {
	onEach(t, setup{}, func(t *testing.T, a *app) {
		reports, users := a.db.Report.Query().IDsX(a.System()), a.db.User.Query().IDsX(a.System())
		for _, e := range a.story.Expectations {
			var got []string
			switch e.Kind {
			case scenario.Can:
				if canis.Can(a.asking(e, e.Subject), e.AnyOf[0], access.Ref(e.Target)) != e.Allowed {
					t.Errorf("%s: got %t", e.Position, !e.Allowed)
				}
			case scenario.Subjects:
				got = slices.DeleteFunc(slices.Clone(users), func(id string) bool { return !canis.Can(a.asking(e, "user:"+id), e.AnyOf[0], access.Ref(e.Target)) })
			case scenario.Objects:
				ctx := a.asking(e, e.Subject)
				got = slices.DeleteFunc(slices.Clone(reports), func(id string) bool { return !canis.Can(ctx, e.AnyOf[0], access.Ref("report:"+id)) })
				listed := a.client(access.Ref(e.Subject).ID(), e.Request).OK(`query($anyOf: [String!]!) {
					viewer { objects(anyOf: $anyOf, type: "report") { nodes { id } } } reports { id } }`, apitest.Vars{"anyOf": e.AnyOf})
				if !slices.Equal(listed.At("viewer.objects.nodes.id"), e.Are) || e.AnyOf[0] == "report.read" && !slices.Equal(listed.At("reports.id"), idsIn(e.Are)) {
					t.Errorf("%s: got %s", e.Position, listed.Body)
				}
			}
			if slices.Sort(got); !slices.Equal(got, idsIn(e.Are)) {
				t.Errorf("%s: got %v", e.Position, got)
			}
		}
	})
}

// Every user sees every row, and no mutation needs a permission. So only changes can refuse a write.
func TestEachWriteOfTheScenarioDoesAsCanSetSays(t *testing.T) {
	ways := map[string]func(*app, scenario.Expectation, access.Attributes) access.Code{"by entgql's inputs": (*app).writeByInput, "from Go": (*app).writeFromGo}
	for name, makeWrite := range ways {
		t.Run(name, func(t *testing.T) {
			onEach(t, setup{inTransactions: true}, func(t *testing.T, a *app) {
				a.showEverything()
				writes := slices.DeleteFunc(a.story.Expectations, func(e scenario.Expectation) bool { return e.Kind != scenario.CanSet })
				if len(writes) != 21 {
					t.Fatalf("the scenario has %d writes", len(writes))
				}
				for _, e := range writes {
					a.checkWrite(e, makeWrite)
					a.resetReports()
				}
			})
		})
	}
}

func (a *app) checkWrite(e scenario.Expectation, makeWrite func(*app, scenario.Expectation, access.Attributes) access.Code) {
	to := access.Attributes{}
	for _, property := range e.Setting.To {
		to[property.Name] = property.Values
	}
	ctx, target, before := a.asking(e, e.Subject), access.Ref(e.Target), a.contents()
	said := target.IsClass() && canis.CanSetNew(ctx, target.Type(), access.Ref(*e.Setting.Parent), to) || target.IsObject() && canis.CanSet(ctx, target, to)
	code := makeWrite(a, e, to)
	isAsItWas := fmt.Sprint(to) == "map[total:[500]]"
	if said != e.Allowed || (code == "") != e.Allowed || code != "" && code != access.Forbidden || (a.contents() != before) != (e.Allowed && !isAsItWas) {
		a.t.Errorf("%s: canSet said %t, and the write gave %q and left\n%s\nof\n%s", e.Position, said, code, a.contents(), before)
	}
}

func (a *app) writeFromGo(e scenario.Expectation, to access.Attributes) access.Code {
	target := access.Ref(e.Target)
	w := writeOf(a.db.Report.UpdateOneID(target.ID()))
	if target.IsClass() {
		w = writeOf(a.db.Report.Create().SetOrganizationID(access.Ref(*e.Setting.Parent).ID()))
	} else if target.Type() == "user" {
		w = writeOf(a.db.User.UpdateOneID(target.ID()))
	}
	w.set(a.t, to)
	return access.CodeOf(w.exec(a.asking(e, e.Subject)))
}

func (a *app) writeByInput(e scenario.Expectation, to access.Attributes) access.Code {
	target, input := access.Ref(e.Target), apitest.Vars{}
	for name, value := range to {
		switch name {
		case "owner":
			input["ownerID"] = idsIn(value)[0]
		case "folders":
			input["clearFolders"], input["addFolderIDs"] = true, idsIn(value)
		case "submitted_at":
			input["submittedAt"] = value[0]
		default:
			input[name] = goValue(name, value[0])
		}
	}
	query := `mutation($id: ID!, $input: UpdateReportInput!) { updateReport(id: $id, input: $input) { id } }`
	if target.IsClass() {
		query, input["organizationID"] = `mutation($input: CreateReportInput!) { createReport(input: $input) { id } }`, access.Ref(*e.Setting.Parent).ID()
	} else if target.Type() == "user" {
		query = `mutation($id: ID!, $input: UpdateUserInput!) { updateUser(id: $id, input: $input) { id } }`
	}
	return a.client(access.Ref(e.Subject).ID(), e.Request).Do(query, apitest.Vars{"id": target.ID(), "input": input}).Code()
}
