package rowguard

import (
	"context"
	"database/sql/driver"
	"slices"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql/sqlgraph"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/change/authority"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/source"
	"github.com/canis-graphql/canis/internal/store"
)

// CreateNode stands in for sqlgraph.CreateNode.
func CreateNode(ctx context.Context, drv dialect.Driver, spec *sqlgraph.CreateSpec) error {
	return create(ctx, drv, []*sqlgraph.CreateSpec{spec}, conflicts{spec.OnConflict, false}, func(drv dialect.Driver) error {
		return sqlgraph.CreateNode(ctx, drv, spec)
	})
}

// BatchCreate stands in for sqlgraph.BatchCreate.
func BatchCreate(ctx context.Context, drv dialect.Driver, spec *sqlgraph.BatchCreateSpec) error {
	if len(spec.Nodes) == 0 {
		return nil
	}
	return create(ctx, drv, spec.Nodes, conflicts{spec.OnConflict, true}, func(drv dialect.Driver) error {
		return sqlgraph.BatchCreate(ctx, drv, spec)
	})
}

type insertFunc func(dialect.Driver) error

func create(ctx context.Context, drv dialect.Driver, specs []*sqlgraph.CreateSpec, onConflict conflicts, insert insertFunc) error {
	givenIDs := make([]driver.Value, len(specs))
	for i, spec := range specs {
		if spec.ID != nil {
			givenIDs[i] = spec.ID.Value
		}
	}
	return retrying(ctx, drv, specs[0].Table, func(ctx context.Context, w writer) error {
		// An attempt that failed may have left the ids that the database chose.
		for i, spec := range specs {
			if spec.ID != nil {
				spec.ID.Value = givenIDs[i]
			}
		}
		return w.create(ctx, specs, onConflict, insert)
	})
}

// creation is what an insert's wording says.
type creation struct {
	// ids are those that the new objects are given, and not those that the database chooses.
	ids []access.Ref
	// invalidID is the refusal of one of them, if any.
	invalidID error
	// mayExist says that a row with one of those ids is no error, and upsert that it may be changed.
	mayExist, upsert bool
	onConflict       conflicts
	// values are what it puts in the columns of each row, a given id too.
	values []map[string]driver.Value

	references references
	// atTop says that one of the rows is hosted, and has no parent.
	atTop bool
	// doubtfulParents are those on which the viewer must be allowed to create.
	doubtfulParents []access.Ref
	// ownGrants is the reach of the new rows as grants.
	ownGrants  change.Reach
	grantEdges []grantEdge
	roles      roleWrite
	children   childWrite
}

func (c creation) changesGrants() bool {
	return len(c.grantEdges) > 0 || setsSide(c.ownGrants) || c.roles.touchesAny()
}

// hasValidIDs is false after checkCreation only in report-only mode. There is then no object for access data to follow.
func (c creation) hasValidIDs() bool { return c.invalidID == nil }

func (w writer) create(ctx context.Context, specs []*sqlgraph.CreateSpec, onConflict conflicts, insert insertFunc) error {
	c := w.readCreation(ctx, specs, onConflict)
	if err := w.checkCreation(ctx, specs, c); err != nil {
		return err
	}
	affectsAccess, err := w.creationAffectsAccess(store.WithTransaction(ctx, w.drv), c)
	if err := w.enforcement.Enforce(ctx, authority.OfAccess, err); err != nil {
		return err
	}
	changed := ownerTypes(c.children.edges)
	for _, spec := range specs {
		changed = append(changed, ownersOf(w.farSides(spec.Fields, spec.Edges))...)
	}
	if c.upsert {
		changed = append(changed, w.table.Type)
		for _, b := range app.Bindings(w.table) {
			w.noteSubjectsWrite(ctx, w.table.Type, b.Attribute)
		}
	}
	statement := w.judgingCreation(ctx, c, func(drv dialect.Driver) ([]access.Ref, error) {
		err := insert(drv)
		return model.Distinct(w.idsOf(specs)), err
	})
	if err := w.runChanging(ctx, changed, affectsAccess, c.describe, c.children.judging(ctx, w, statement)); err != nil {
		return err
	}
	if len(onConflict.options) == 0 && w.guards(w.table) {
		w.noteCreated(ctx, w.idsOf(specs))
	}
	return nil
}

// noteCreated lets the viewer go on with the rows that they have made, until the app's transaction is rolled back.
func (w writer) noteCreated(ctx context.Context, rows []access.Ref) {
	note := func(in *request.Created) {
		w.store.OnRollback(store.WithTransaction(ctx, w.drv), in.Add(w.viewer.Subject, rows))
	}
	if w.created != nil {
		note(w.created)
	}
	if w.table.Type == access.Organization && app.RequiredMemberships(w.schema) != nil {
		note(request.From(ctx).Founded())
	}
}

// hasCreated is authority.Viewer.HasCreated for a write of this table.
func (w writer) hasCreated(ctx context.Context) func(access.Ref) bool {
	var founded *request.Created
	if required := app.RequiredMemberships(w.schema); required != nil && required.Name == w.table.Name {
		founded = request.From(ctx).Founded()
	}
	return func(row access.Ref) bool {
		return w.created.Has(w.viewer.Subject, row) || founded.Has(w.viewer.Subject, row)
	}
}

func (w writer) readCreation(ctx context.Context, specs []*sqlgraph.CreateSpec, onConflict conflicts) creation {
	c := creation{
		ids:        w.idsOf(specs),
		mayExist:   len(onConflict.options) > 0 && w.table.Type != "",
		upsert:     len(onConflict.options) > 0 && !onConflict.onlyInserts(specs),
		onConflict: onConflict,
		roles:      roleWrite{own: w.roleSteps(w.table.Name)},
		children:   childWrite{edges: w.childEdges(ctx, everyColumn)},
	}
	c.invalidID = w.checkIDs(c.ids)
	for _, spec := range specs {
		values, references := columnValues(spec.Fields, spec.Edges), w.referencesOf(spec.Fields, spec.Edges)
		// A row's id can be one side of a grant, but makes none without the other.
		mayBeGrant := c.mayExist || setsSide(w.newSides(values))
		if spec.ID != nil && spec.ID.Value != nil {
			values[spec.ID.Column] = spec.ID.Value
		}
		references.needs = append(references.needs, w.needsOfCreation(spec, values)...)
		c.references.add(references)
		c.values = append(c.values, values)
		c.roles.edges = append(c.roles.edges, w.roleEdges(spec.Edges...)...)
		c.atTop = c.atTop || w.table.Type != "" && !w.table.Mirrored() && len(references.parents) == 0
		if parent, inDoubt := w.doubtfulParent(ctx, values); inDoubt {
			c.doubtfulParents = append(c.doubtfulParents, parent)
		}
		if mayBeGrant {
			c.ownGrants.Add(w.newSides(values))
		}
		c.grantEdges = append(c.grantEdges, w.grantEdges(spec.Edges)...)
	}
	c.roles.values, c.children.values = c.values, c.values
	return c
}

// idsOf lists the new objects whose ids are known: after the insert, all of them.
func (w writer) idsOf(specs []*sqlgraph.CreateSpec) (refs []access.Ref) {
	for _, spec := range specs {
		if w.table.Type != "" && spec.ID.Value != nil {
			refs = append(refs, refOf(w.table.Type, spec.ID.Value))
		}
	}
	return refs
}

func (w writer) checkIDs(ids []access.Ref) error {
	for _, ref := range ids {
		if _, err := access.NewRef(w.table.Type, ref.ID()); err != nil {
			return err
		}
		if !w.table.ID.Kind.Holds(ref.ID()) {
			return access.Errorf(access.BadUserInput, "%s is not a valid ref: its id must be a plain %s", source.Quote(ref), w.table.ID.Kind)
		}
	}
	return nil
}

// doubtfulParent is for an entity with several possible parents, where the app may have checked one and the row lands
// under another. Outside a mutation no rule says what was checked, so only a row that names more than one is in doubt.
func (w writer) doubtfulParent(ctx context.Context, values map[string]driver.Value) (parent access.Ref, inDoubt bool) {
	if len(w.table.Parents) < 2 || !w.guards(w.table) {
		return "", false
	}
	named := w.parentsIn(values)
	_, inMutation := request.Checked(ctx)
	return append(named, access.Site)[0], inMutation || len(named) > 1
}

// parentsIn lists the parents that a new row names. The first is its real one.
func (w writer) parentsIn(values map[string]driver.Value) (named []access.Ref) {
	for _, parent := range w.table.Parents {
		if value := values[parent.Name]; value != nil {
			named = append(named, refOf(parent.Type, value))
		}
	}
	return named
}

// checkCreation refuses what the wording alone rules out.
func (w writer) checkCreation(ctx context.Context, specs []*sqlgraph.CreateSpec, c creation) error {
	if c.upsert {
		if err := w.checkUpsert(ctx, specs, c); err != nil {
			return err
		}
	}
	for _, spec := range specs {
		if err := w.checkEdges(ctx, spec.Fields, spec.Edges); err != nil {
			return err
		}
	}
	return w.enforcement.Enforce(ctx, authority.OfAccess, c.invalidID)
}

// creationAffectsAccess spares most inserts any lock.
func (w writer) creationAffectsAccess(ctx context.Context, c creation) (bool, error) {
	if len(c.references.children) > 0 || c.changesGrants() || c.mayExist {
		return true, nil
	}
	if w.table.Type == "" || !c.hasValidIDs() {
		return false, nil
	}
	typ, _ := w.engine.Policy.Type(w.table.Type)
	refersToItself := len(c.existing(c.references.rows)) < len(c.references.rows)
	if w.table.Mirrored() || typ.Creator != "" && !w.viewer.System || refersToItself {
		return true, nil
	}
	if len(c.ids) == 0 {
		return false, nil
	}
	// A row that was deleted behind ent's back has left its grants, which this one must not inherit.
	return w.store.IsReferenced(ctx, c.ids)
}

// existing leaves out, of some objects, those that the insert makes. A row below another new row is covered by the check on
// that one's parent.
func (c creation) existing(refs []access.Ref) []access.Ref {
	if !c.hasValidIDs() {
		return refs
	}
	return model.Without(refs, c.ids)
}

func (c creation) describe(ctx context.Context, w writer) (change.AppWrite, error) {
	reach, err := w.reachOfGrantEdges(ctx, c.grantEdges)
	if err != nil {
		return change.AppWrite{}, err
	}
	var updated predicate
	if c.upsert {
		updated = c.onConflict.mayUpdate(c.values)
	}
	ofRoles, _, err := c.roles.reach(ctx, w, updated)
	if err != nil {
		return change.AppWrite{}, err
	}
	reach.Add(ofRoles)
	reach.Add(c.ownGrants)
	reach.Add(c.references.reach())
	if c.atTop {
		reach.Places = append(reach.Places, access.Site)
	}
	if c.mayExist {
		// A row that exists already is not new, whatever ent reports.
		reach.Rows = append(reach.Rows, c.ids...)
	}
	references, err := w.describeReferences(ctx, c.references, c.changesGrants())
	if err != nil {
		return change.AppWrite{}, err
	}
	references.Rows = c.existing(references.Rows)
	references.DoubtfulParents = c.existing(c.doubtfulParents)
	references.Needs = slices.DeleteFunc(slices.Clone(references.Needs), func(n need) bool { return !c.mayExist && n.Waiver != 0 && slices.Contains(c.ids, n.Target) })
	// Only rows that it takes from another parent move, not the new ones.
	onlyAdds := len(c.references.children) == 0 && !c.upsert
	return change.AppWrite{References: references, Reach: reach, Upsert: c.upsert, OnlyAdds: onlyAdds}, nil
}
