package together_test

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	child "github.com/canis-graphql/canis/ent/entguard/internal/tables/settings"
	"github.com/canis-graphql/canis/ent/entguard/rowguard"
	"github.com/canis-graphql/canis/internal/model/app"
)

// In some worlds a company's size is in its settings, a one-to-one child with the same id. A company with no size has no child.

var sizeInChild = rowguard.Attribute{
	Table: "companies", Name: "size", Column: rowguard.Column{Name: "size", Kind: app.Int}, Link: "settings", Key: "company_settings", OfChild: true,
}

// drawUsesOfChildren adds a restriction that reads the size, since few of the other conditions do. It also adds a way that any size
// may take: to move a child is two changes, which the other ways seldom both allow.
func (d dice) drawUsesOfChildren(p *policy) {
	hasSize := test{kind: "is", attribute: "size", values: []string{pick(d, "1", "2", "3", "4")}}
	c := &condition{name: "sized", typ: "organization", inherit: true, where: test{kind: "not", parts: []test{hasSize}}}
	p.conditions = append(p.conditions, c)
	p.restrictions = append(p.restrictions, restriction{permissions: []string{"team.read"}, onlyIf: c, unless: pick(d, "", exemption)})
	if ways := p.changes["organization"]; ways != nil {
		ways["size"] = append(ways["size"], way{needs: pick(d, "organization.update", "organization.delete")})
	}
}

// spareChild is the id of one that has a size, and no owner.
func spareChild(size string) int { return 10 + numberIn(size) }

func (s *openedSite) insertChildren() {
	for _, size := range []string{"1", "2", "3", "4"} {
		s.insert("settings", map[string]string{"id": fmt.Sprint(spareChild(size)), "size": size})
	}
	for _, organization := range s.world.refs("organization") {
		for _, size := range s.world.object(organization).attributes["size"] {
			s.insert("settings", map[string]string{"id": idOf(organization), "company_settings": idOf(organization), "size": size})
		}
	}
}

// A childWrite changes the sizes of some organizations.
type childWrite struct {
	kind  string
	sizes map[string][]string
	// updates is the organization whose own row it updates, and names the one to which it sets a child's edge.
	updates, names string
	checked        bool
	exec           func(context.Context, *tables.Client) error
}

var childWriteKinds = []string{"updated", "updated in bulk", "deleted", "dropped by its owner", "created", "moved", "taken by its owner"}

// after returns the world as the write leaves it.
func (w childWrite) after(before *world) *world {
	changed := before.copy()
	for owner, size := range w.sizes {
		changed.object(owner).attributes = withValue(before.object(owner).attributes, "size", size)
	}
	return changed
}

// checkChildren writes sizes through the children. The conditions of the transaction's next query read what has been written.
func checkChildren(v *visit) {
	if !v.world.sizeInChild || v.isUnsettled("organization") {
		return
	}
	for range 2 {
		w := drawTelling(v, v.drawChildWrite)
		question := fmt.Sprintf("a child %s, for the sizes %v", w.kind, w.sizes) + part("checked", w.checked)
		after, err := v.try(attempt{
			question: question, checked: w.checked, write: w.exec, state: v.readSizes,
			then: func(ctx context.Context, db *tables.Client) { v.checkRowsAfter(ctx, db, w, question) },
		})
		var got any = after
		if err != nil {
			got = refused
		}
		v.want(fmt.Sprintf("%s, which gave %v", question, err), got, w.expected)
	}
}

func (w childWrite) expected(r *reference, me asker) any {
	if !r.mayWriteChild(me, w) {
		return refused
	}
	return sizesIn(w.after(r.world))
}

func (w childWrite) events(v *visit) map[event]bool {
	passes, unjudged := v.reference.mayWriteChild(v.me(), w), w
	unjudged.sizes = nil
	return map[event]bool{
		childWritten(w.kind): passes,
		childRefused(w.kind): !passes && isWriter(v.me()) && v.reference.mayWriteChild(v.me(), unjudged),
		deletedOwnerKept:     !passes && w.updates+w.names == "" && !v.me().isViewed && slices.ContainsFunc(slices.Collect(maps.Keys(w.sizes)), v.reference.isDeleted),
		childReadBack:        passes && !v.noted[childReadBack] && len(v.typesChangedBy(w)) > 0,
	}
}

// typesChangedBy lists those of which the caller sees other rows after a write.
func (v *visit) typesChangedBy(w childWrite) []string {
	changed := newReference(w.after(v.world))
	return filter(sizedTypes, func(typ string) bool {
		return !slices.Equal(changed.rowsOf(v.me(), typ), v.reference.rowsOf(v.me(), typ))
	})
}

func (v *visit) checkRowsAfter(ctx context.Context, db *tables.Client, w childWrite, question string) {
	e := entityOf(append(v.typesChangedBy(w), pick(v.dice, sizedTypes...))[0])
	v.want(e.table+" after "+question, keysOf(v.read(ctx, e.query(db, everyRow.apply))), func(r *reference, me asker) any {
		return newReference(w.after(r.world)).rowsOf(me, e.typ)
	})
}

func sizesIn(w *world) (sizes []string) {
	for _, organization := range w.refs("organization") {
		for _, size := range w.object(organization).attributes["size"] {
			sizes = append(sizes, organization+" "+size)
		}
	}
	return sizes
}

func (v *visit) readSizes(ctx context.Context, db *tables.Client) []string {
	children, err := db.Settings.Query().Where(child.HasCompany(), child.SizeNotNil()).WithCompany().All(ctx)
	must(v.t, err)
	return each(children, func(s *tables.Settings) string { return fmt.Sprint(keyOf(s.Edges.Company), " ", s.Size) })
}

func (v *visit) drawChildWrite() childWrite {
	sizeOf := func(ref string) []string { return v.world.object(ref).attributes["size"] }
	for {
		a, b := pick(v.dice, v.world.refs("organization")...), pick(v.dice, v.world.refs("organization")...)
		w, size := childWrite{kind: pick(v.dice, childWriteKinds...), checked: v.chance(40)}, v.drawValue(v.world, "size")
		hasChild, otherHasChild := sizeOf(a) != nil, sizeOf(b) != nil
		switch {
		case w.kind == "updated" && hasChild:
			w.sizes = map[string][]string{a: size}
			w.exec = func(ctx context.Context, db *tables.Client) error {
				return withSize(db.Settings.UpdateOneID(numberOf(a)), size).exec(ctx)
			}
		case w.kind == "updated in bulk" && hasChild && otherHasChild:
			w.sizes = map[string][]string{a: size, b: size}
			w.exec = func(ctx context.Context, db *tables.Client) error {
				return withSize(db.Settings.Update().Where(child.IDIn(numberOf(a), numberOf(b))), size).exec(ctx)
			}
		case w.kind == "deleted" && hasChild:
			w.sizes = map[string][]string{a: nil}
			w.exec = func(ctx context.Context, db *tables.Client) error {
				return db.Settings.DeleteOneID(numberOf(a)).Exec(ctx)
			}
		case w.kind == "dropped by its owner" && hasChild:
			w.sizes, w.updates = map[string][]string{a: nil}, a
			w.exec = func(ctx context.Context, db *tables.Client) error {
				return db.Company.UpdateOneID(numberOf(a)).ClearSettings().Exec(ctx)
			}
		case w.kind == "created" && !hasChild:
			w.sizes, w.names = map[string][]string{a: size}, a
			w.exec = func(ctx context.Context, db *tables.Client) error {
				return withSize(db.Settings.Create().SetID(numberOf(a)).SetCompanyID(numberOf(a)), size).exec(ctx)
			}
		case w.kind == "moved" && hasChild && !otherHasChild:
			w.sizes, w.names = map[string][]string{a: nil, b: sizeOf(a)}, b
			w.exec = func(ctx context.Context, db *tables.Client) error {
				return db.Settings.UpdateOneID(numberOf(a)).SetCompanyID(numberOf(b)).Exec(ctx)
			}
		case w.kind == "taken by its owner" && !hasChild && size != nil:
			w.sizes, w.updates = map[string][]string{a: size}, a
			w.exec = func(ctx context.Context, db *tables.Client) error {
				return db.Company.UpdateOneID(numberOf(a)).SetSettingsID(spareChild(size[0])).Exec(ctx)
			}
		default:
			continue
		}
		return w
	}
}

func withSize(builder interface {
	Mutation() *tables.SettingsMutation
	Exec(context.Context) error
}, size []string) mutating {
	if size == nil {
		builder.Mutation().ClearSize()
	} else {
		builder.Mutation().SetSize(numberIn(size[0]))
	}
	return mutatingOf(builder)
}

func TestTheChildOfADeletedOwnerIsWrittenOnlyIfCanSetAllows(t *testing.T) {
	for _, user := range []string{operator, "user:u1", "user:u2"} {
		w := smallWorld()
		w.policy.hasVariables = true
		w.policy.changes = map[string]map[string][]way{"organization": {"size": {{needs: "organization.update"}}}}
		w.objects = append(w.objects, object{ref: "organization:2", attributes: map[string][]string{"size": {"1"}}, deleted: true})
		w.grants = append(w.grants, grant{subject: "user:u2", gives: "organization.update", target: "organization:2"})
		w.callers = []caller{{subject: user}}
		t.Run(user, func(t *testing.T) {
			visitWorld(t, w, func(v *visit) {
				v.inTransaction(func(ctx, _ context.Context, db *tables.Client) {
					canSet := canis.CanSet(ctx, "organization:2", access.Attributes{"size": {"4"}})
					if err := db.Settings.UpdateOneID(2).SetSize(4).Exec(ctx); err == nil {
						v.fail("the update has passed, and CanSet is %t", canSet)
					}
					if err := db.Settings.DeleteOneID(2).Exec(ctx); err == nil {
						v.fail("the delete has passed")
					}
				})
			})
		})
	}
}
