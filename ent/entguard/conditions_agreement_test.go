package entguard_test

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/customer"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/folder"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/invoice"
	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/job"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

var (
	conditionsSeed = flag.Uint64("conditions.seed", 1, "the seed of the random rows, grants and conditions")
	policiesDrawn  = flag.Int("conditions.policies", testdb.Size(2, 5), "how many policies to draw for each database")
)

func TestEveryWayAgreesUnderRandomConditions(t *testing.T) {
	t.Parallel()
	seen, stream := map[string]int{}, uint64(0)
	testdb.Each(t, func(t *testing.T, location string) {
		stream++
		d := &draw{Rand: rand.New(rand.NewPCG(*conditionsSeed, stream)), reference: reference{seen: seen}}
		d.drawRows()
		d.drawGrants()
		l := newLawn(t, location)
		for i := range *policiesDrawn {
			policy := d.drawPolicy()
			l.open(policy)
			if i == 0 {
				l.put(d.ordered...)
				_, err := l.canis.Grant(l.system(), d.grants...)
				must(t, err)
			}
			d.check(l)
			if t.Failed() {
				t.Fatalf("policy %d:\n%s\nrows: %v\ngrants: %v", i, policy, d.ordered, d.grants)
			}
		}
	})
	t.Log(seen)
	if stream < 2 {
		t.Log("a database was left out, and the draws for one need not meet every case")
		return
	}
	for _, what := range []string{
		"no grant", "a plain grant", "an if is met", "an if is missed", "a restriction is met", "a restriction denies", "an unless exempts",
		"equality is true", "equality is false", "a range is true", "a range is false", "$subject is true", "$subject is false",
		"can is true", "can is false", "everyone is true", "everyone is false",
	} {
		if seen[what] < 5 {
			t.Errorf("only %d times: %s", seen[what], what)
		}
	}
}

// allowed lists, sorted, the objects of a type on which the reference gives a subject a permission.
func (d *draw) allowed(subject access.Ref, permission, typ string) (refs []string) {
	for _, object := range refsOfType(d.ordered, typ) {
		if d.can(asker{subject: subject}, permission, object) {
			refs = append(refs, string(object))
		}
	}
	return sorted(refs)
}

func (d *draw) check(l *lawn) {
	viewers := append(refsOfType(d.ordered, "user"), "anybody")
	for _, viewer := range viewers {
		d.checkRowFilter(l, viewer)
	}
	for _, typ := range drawnTypes[1:] {
		permission, objects := d.permissionOf(typ.name), refsOfType(d.ordered, typ.name)
		viewer := oneOf(d, viewers...)
		l.agree(viewer.ID(), permission, objects, d.allowed(viewer, permission, typ.name)...)
		for _, subject := range []access.Ref{d.object("user"), oneOf(d, d.object("user"), d.object("team"), "everyone", "anybody")} {
			d.checkQuestions(l, subject, permission, objects)
		}
		d.checkSubjects(l, permission, oneOf(d, objects...))
	}
}

// checkQuestions asks can, objects and explain. User 4 may read all grants.
func (d *draw) checkQuestions(l *lawn, subject access.Ref, permission string, objects []access.Ref) {
	typ, explained := objects[0].Type(), oneOf(d, objects...)
	questions := model.Map(objects, func(object access.Ref) any {
		return apitest.Vars{"subject": subject, "anyOf": permission, "target": object}
	})
	r := l.api("u4").OK(`query($questions: [Question!]!, $subject: ID!, $permission: String!, $type: String!, $explained: ID!) {
		canEach(questions: $questions)
		objects(subject: $subject, anyOf: [$permission], type: $type) { nodes { id } totalCount }
		explain(subject: $subject, permission: $permission, target: $explained) { allowed chains { miss } }
	}`, apitest.Vars{"questions": questions, "subject": subject, "permission": permission, "type": typ, "explained": explained})
	allowed, what := d.allowed(subject, permission, typ), fmt.Sprint(subject, " ", permission, " by ")
	isAllowed := func(object access.Ref) bool { return slices.Contains(allowed, string(object)) }
	want(l.t, what+"can", r.At("canEach"), fmt.Sprint(model.Map(objects, isAllowed)))
	want(l.t, what+"objects", r.At("objects.nodes.id"), fmt.Sprint(allowed))
	want(l.t, what+"totalCount", r.One("objects.totalCount"), itoa(len(allowed)))
	want(l.t, what+"explain on "+string(explained), r.One("explain.allowed"), fmt.Sprint(isAllowed(explained)))
	want(l.t, what+"a chain to "+string(explained), len(r.At("explain.chains")) > 0, fmt.Sprint(isAllowed(explained)))
}

func (d *draw) checkSubjects(l *lawn, permission string, target access.Ref) {
	r := l.api("u4").OK(`query($anyOf: [String!]!, $target: ID!) {
		user: subjects(anyOf: $anyOf, target: $target) { nodes { id } everyone }
		team: subjects(anyOf: $anyOf, target: $target, type: "team") { nodes { id } }
	}`, apitest.Vars{"anyOf": permission, "target": target})
	everyone, what := d.can(asker{subject: "everyone"}, permission, target), fmt.Sprint("subjects with ", permission, " on ", target)
	d.seen[fmt.Sprint("everyone is ", everyone)]++
	want(l.t, what+": everyone", r.One("user.everyone"), fmt.Sprint(everyone))
	for _, typ := range []string{"user", "team"} {
		holders := slices.DeleteFunc(refsOfType(d.ordered, typ), func(subject access.Ref) bool {
			return !d.can(asker{subject, everyone}, permission, target)
		})
		want(l.t, what, r.At(typ+".nodes.id"), fmt.Sprint(holders))
	}
}

// checkRowFilter reads every table, and then through each kind of edge.
func (d *draw) checkRowFilter(l *lawn, viewer access.Ref) {
	ctx, what := l.as(viewer.ID()), string(viewer)+" reads "
	visible := map[string][]string{}
	for _, typ := range drawnTypes {
		if fixture.LawnApp.Of(typ.name) != nil {
			visible[typ.name] = d.allowed(viewer, typ.name+".read", typ.name)
			want(l.t, what+typ.name, l.visible(ctx, typ.name), fmt.Sprint(visible[typ.name]))
		}
	}
	// linked counts the visible rows of a type that are a row's parent or child, or are named by its attribute.
	linked := func(ref, by, typ string) (count int) {
		near := d.rows[access.Ref(ref)]
		for _, far := range visible[typ] {
			if by == "parent" && string(near.parent) == far || by == "child" && d.rows[access.Ref(far)].parent == near.id || slices.Contains(near.attributes[by], far) {
				count++
			}
		}
		return count
	}
	has := func(got []string, typ, by, far string) {
		kept := slices.DeleteFunc(slices.Clone(visible[typ]), func(ref string) bool { return linked(ref, by, far) == 0 })
		want(l.t, fmt.Sprint(what, typ, " with ", by, " ", far), got, fmt.Sprint(kept))
	}
	has(refsIn(l.Customer.Query().Where(customer.HasInvoicesWith(invoice.IDNEQ(""))).AllX(ctx)), "customer", "child", "invoice")
	has(refsIn(l.Invoice.Query().Where(invoice.HasCustomer()).AllX(ctx)), "invoice", "parent", "customer")
	has(refsIn(l.Job.Query().Where(job.HasBill()).AllX(ctx)), "job", "bill", "invoice")
	has(refsIn(l.Folder.Query().Where(folder.HasSourcesWith(folder.IDGT(0))).AllX(ctx)), "folder", "sources", "folder")
	has(refsIn(l.Folder.Query().Where(folder.HasCrews()).AllX(ctx)), "folder", "readers", "team")
	want(l.t, what+"a count", l.Folder.Query().CountX(ctx), itoa(len(visible["folder"])))
	for by, order := range map[string]folder.OrderOption{"sources": folder.BySourcesCount(), "jobs": folder.ByJobsCount()} {
		far := typeNamed("folder").attributes[by]
		ordered := slices.SortedFunc(slices.Values(visible["folder"]), func(a, b string) int {
			return cmp.Or(cmp.Compare(linked(a, by, far), linked(b, by, far)), strings.Compare(a, b))
		})
		want(l.t, what+"folders by "+by, refsOf("folder", l.Folder.Query().Order(order, folder.ByID()).IDsX(ctx)), fmt.Sprint(ordered))
	}
}
