package authority

import (
	"context"
	"maps"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/source"
)

// Viewer is the maker of an app's write, with the permissions that their request has computed already. That is enough for the
// checks which come before any lock, and which are the only ones on a write that cannot affect access.
type Viewer struct {
	// Subject is "" for nobody, and for the system.
	Subject     access.Ref
	System      bool
	Permissions *access.Permissions
	// Settled is what was found out with those permissions.
	Settled *rule.Settled
	Engine  *engine.Engine
	// Evaluator reads the facts before the write.
	Evaluator *engine.Evaluator

	// Checked is what the rules of their mutation have found.
	Checked []request.Check
	// HasCreated reports whether they have just made a row, which they may then name and write.
	HasCreated func(row access.Ref) bool
}

// In returns the viewer that reads in the transaction of an engine. It sees the same rows as before.
func (v Viewer) In(e *engine.Engine) Viewer {
	v.Engine = e.ShowingDeleted(v.Engine.Store.ShowsDeleted())
	return v
}

// Rule is that of any of some permissions. To be somebody's colleague counts for no write.
func (v Viewer) Rule(anyOf ...string) rule.Rule {
	return rule.WithoutColleagues(v.Engine.Rule(v.Permissions, anyOf...))
}

// References is what an app's write refers to.
type References struct {
	// Type is that of the rows being written, or "" if they are no objects.
	Type string
	// Rows are the objects that it links to.
	Rows []access.Ref
	// Parents are those that it puts in a parent's column.
	Parents []access.Ref
	// HiddenLinks names the table of each row of links that it refers to, and that the row filter does not show.
	HiddenLinks []string
	// InGrants says that it may change rows that are grants, so that what it links to may be their subjects.
	InGrants bool
	// DoubtfulParents are real parents of new rows, where the app may have checked another. The site stands for none.
	DoubtfulParents []access.Ref
	// Needs are the permissions that it needs on rows.
	Needs []Need
}

// RequireReferences checks that the viewer may name all that a write refers to, has what it needs, and may put its new rows where it does.
func (v Viewer) RequireReferences(ctx context.Context, refs References, enforcement Enforcement) error {
	if v.System {
		return nil
	}
	found, err := v.examine(ctx, refs.Rows, v.Unsettled(refs.Needs), refs.InGrants)
	if err != nil {
		return err
	}
	for _, ref := range refs.Rows {
		if found.nameable[ref] {
			continue
		}
		// Whom a grant may name is a rule about access, and not about that type alone.
		typ := ref.Type()
		if refs.InGrants {
			typ = OfAccess
		}
		if err := enforcement.Enforce(ctx, typ, missingOrHidden(source.Quote(ref))); err != nil {
			return err
		}
	}
	for _, parent := range refs.Parents {
		if err := enforcement.Enforce(ctx, refs.Type, input.CheckDepth(found.paths[parent].Under(""), v.Engine.MaxDepth)); err != nil {
			return err
		}
	}
	for _, table := range refs.HiddenLinks {
		if err := enforcement.Enforce(ctx, OfAccess, missingOrHidden("that row of "+table)); err != nil {
			return err
		}
	}
	if err := v.refuse(ctx, found.unmet, found.paths, enforcement); err != nil {
		return err
	}
	return enforcement.Enforce(ctx, refs.Type, v.requirePlacement(ctx, refs.Type, refs.DoubtfulParents))
}

// findings say what a viewer may do with the rows that a write refers to.
type findings struct {
	paths    map[access.Ref]access.Path
	unmet    []Need
	nameable map[access.Ref]bool
}

// examine finds which of some needs the viewer does not meet, and which of some rows they may name.
func (v Viewer) examine(ctx context.Context, rows []access.Ref, needs []Need, inGrants bool) (found findings, err error) {
	found.paths, err = v.locate(ctx, slices.Concat(rows, model.Map(needs, func(n Need) access.Ref { return n.Target })))
	if err != nil {
		return found, err
	}
	found.unmet, err = v.unmet(ctx, needs, found.paths)
	if err != nil {
		return found, err
	}
	found.nameable, err = v.nameable(ctx, rows, found.paths, inGrants, namedBy(needs, found.unmet))
	return found, err
}

// namedBy has the targets that the viewer may name, since they meet a need in place of read.
func namedBy(needs, unmet []Need) map[access.Ref]bool {
	named := map[access.Ref]bool{}
	for _, n := range needs {
		named[n.Target] = named[n.Target] || n.InPlaceOfRead
	}
	for _, n := range unmet {
		delete(named, n.Target)
	}
	return named
}

// missingOrHidden is the same answer for a hidden row as for a missing one, which a foreign key would not give.
func missingOrHidden(what string) error {
	return access.Errorf(access.NotFound, "%s does not exist, or is not yours to see", what)
}

// Unlinking is the links that an update removes from one edge.
type Unlinking struct {
	// Far is the table at the other end.
	Far *app.Table
	// Named are the far rows that the update names, and Linked those that it would unlink.
	Named, Linked []access.Ref
	// AreGrants says that the links themselves are grants.
	AreGrants bool
	// InGrants is as in References.
	InGrants bool
	// Needs are those of each far row.
	Needs []Need
}

// Removable returns the far rows that the viewer may unlink. The links to hidden rows stay. If those are grants it refuses
// instead: somebody would otherwise keep their access, with no error to say so.
func (v Viewer) Removable(ctx context.Context, u Unlinking, enforcement Enforcement) ([]access.Ref, error) {
	found, err := v.examine(ctx, slices.Concat(u.Named, u.Linked), u.Needs, u.InGrants)
	if err != nil {
		return nil, err
	}
	isNameable := func(ref access.Ref) bool { return found.nameable[ref] }
	if !u.AreGrants {
		return slices.DeleteFunc(slices.Clone(u.Linked), func(ref access.Ref) bool { return !isNameable(ref) }), nil
	}
	if unknown := slices.DeleteFunc(slices.Clone(u.Named), isNameable); len(unknown) > 0 {
		return u.Linked, enforcement.Enforce(ctx, u.Far.Type, missingOrHidden(source.Quote(unknown[0])))
	}
	// The others that have no path are soft-deleted. Their grants go, if the viewer may end them, or a restore would bring them back.
	hidden, err := v.Engine.Locate(ctx, slices.DeleteFunc(slices.Clone(u.Linked), isNameable))
	if err != nil || len(hidden) == 0 {
		return u.Linked, err
	}
	return u.Linked, enforcement.Enforce(ctx, u.Far.Type, &access.Error{
		Code: access.Forbidden, Permission: u.Far.Permission(),
		Message: "to clear this edge would leave a grant behind, whose " + u.Far.Type + " is not yours to see",
	})
}

// locate returns the paths of those of some targets that exist.
func (v Viewer) locate(ctx context.Context, refs []access.Ref) (map[access.Ref]access.Path, error) {
	refs = slices.DeleteFunc(model.Distinct(refs), func(ref access.Ref) bool {
		_, err := access.NewRef(ref.Type(), ref.ID())
		return err != nil && ref != access.Site
	})
	if len(refs) == 0 {
		return nil, nil
	}
	paths, err := v.Engine.Locate(ctx, refs)
	v.Evaluator.ExpectAll(paths)
	return paths, err
}

// nameable finds those of some objects that the viewer may name, and adds them to some that are known to be.
func (v Viewer) nameable(
	ctx context.Context, refs []access.Ref, paths map[access.Ref]access.Path, inGrants bool, known map[access.Ref]bool,
) (map[access.Ref]bool, error) {
	if len(refs) == 0 {
		return known, nil
	}
	newNaming, knownMembers := v.Engine.Naming, v.Rule("user.read")
	if inGrants {
		newNaming, knownMembers = v.Engine.NamingInGrants, v.Rule("user.read", "grant.create", "grant.delete")
	}
	naming := newNaming(ctx, v.Subject, refs, v.Evaluator, v.settledPaths()...)
	readable := map[string]rule.Rule{}
	for _, typ := range model.Distinct(model.Map(refs, access.Ref.Type)) {
		readable[typ] = v.readable(typ)
	}
	for _, ref := range model.Distinct(refs) {
		path := paths[ref]
		if len(path) == 0 || known[ref] {
			continue
		}
		if v.HasCreated(ref) {
			known[ref] = true
			continue
		}
		// Naming finds most colleagues in fewer statements than the rule does.
		allowed, err := naming.Allows(ctx, path, rule.WithoutColleagues(readable[ref.Type()]), knownMembers)
		if err == nil && !allowed {
			allowed, err = v.Evaluator.Passes(ctx, readable[ref.Type()], path)
		}
		if err != nil {
			return nil, err
		}
		known[ref] = allowed
	}
	return known, nil
}

func (v Viewer) settledPaths() []access.Path {
	if v.Settled == nil {
		return nil
	}
	return slices.Collect(maps.Values(v.Settled.Paths))
}

// readable passes the objects of a type that the viewer may read. For an app's table, those are the rows that its filter shows.
func (v Viewer) readable(typ string) rule.Rule {
	if t := v.Engine.Store.App().Of(typ); t != nil {
		return v.Engine.Rule(v.Permissions, t.Permission())
	}
	return v.Rule(rule.ReadPermissions(v.Engine.Policy, typ)...)
}
