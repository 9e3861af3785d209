package together_test

import (
	"context"
	"maps"
	"slices"
	"time"

	"entgo.io/ent/dialect/sql"
	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/api"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/migrate"
	"github.com/canis-graphql/canis/ent/entguard/rowguard"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// The app is package tables. Its annotations are changed at run time, so that one generated client serves every setting.

func entitiesFor(w *world) *rowguard.Schema {
	s, generated := w.setting, tables.CanisEntities
	schema := &rowguard.Schema{Tables: slices.Clone(generated.Tables), ForeignKeys: generated.ForeignKeys, Transaction: generated.Transaction}
	for i, table := range schema.Tables {
		if !slices.Contains(s.softDeleting, table.Name) {
			schema.Tables[i].DeletedColumn = ""
		}
	}
	addWriteRules(schema, w.rules)
	people := schema.Of("user")
	people.Colleagues, people.NameColumn = s.colleagues, "id"
	for _, g := range app.GrantTables(generated) {
		g.Required = s.requiresSeats && g.Name == "seats"
		app.AddGrantTable(schema, g)
	}
	if s.ownData {
		addOwnData(schema, w)
	}
	for _, typ := range sizedTypes {
		table := schema.Of(typ).Name
		size := rowguard.Attribute{Table: table, Name: "size", Column: rowguard.Column{Name: "size", Kind: app.Int}}
		if s.sizeInChild && table == sizeInChild.Table {
			size = sizeInChild
		}
		rowguard.WithAttributes(schema, size,
			rowguard.Attribute{Table: table, Name: "tag", Column: rowguard.Column{Name: "tag", Kind: app.String}},
			rowguard.Attribute{Table: table, Name: "owner", Column: rowguard.Column{Name: "owner", Kind: app.String}})
		if w.policy.hasVariables {
			rowguard.WithAttributes(schema, rowguard.Attribute{Table: table, Name: "due", Column: rowguard.Column{Name: "due", Kind: app.Time}})
		}
	}
	return rowguard.WithAttributes(schema, rowguard.Attribute{
		Table: "folders", Name: "readers", Column: rowguard.Column{Name: "crew_id", Kind: app.Int},
		Type: "team", Link: "crew_folders", Key: "folder_id", Many: true,
	})
}

// seatRoles and shareLevels have the value of the column for what a row gives.
var (
	seatRoles   = map[string]string{"owner": "boss", "staff": "staff", "client": "it's", membership: "everywhere", "": "left"}
	shareLevels = map[string]string{"folder.read": "1", "keeper": "2", "": "0"}
)

// insertRows fills the app's tables by plain SQL.
func (s *openedSite) insertRows() {
	must(s.t, migrate.Create(s.t.Context(), s.ent.Schema, testdb.CopyTables(s.t, migrate.Tables)))
	parentColumns := map[[2]string]string{
		{"organization", "organization"}: "company_branches", {"team", "organization"}: "crew_company",
		{"folder", "organization"}: "folder_company", {"folder", "folder"}: "folder_children",
	}
	for _, ref := range s.world.refs(sizedTypes...) {
		o, row := s.world.object(ref), map[string]string{"id": idOf(ref)}
		for name, values := range o.attributes {
			switch name {
			case "tag", "size":
				row[name] = values[0]
			case "owner":
				row[name] = idOf(values[0])
			case "due":
				row[name] = inSomeZone(ref, values[0]).Format("2006-01-02 15:04:05.999999999-07:00")
			}
		}
		if o.parent != "" {
			row[parentColumns[[2]string{typeOf(ref), typeOf(o.parent)}]] = idOf(o.parent)
		}
		if typeOf(ref) == "user" {
			row["email"] = emailOf(ref)
		}
		s.insert(entityOf(typeOf(ref)).table, row)
	}
	for _, g := range s.world.grants {
		s.insertGrant(g)
	}
	if s.world.ownData {
		s.insertOwnData()
	}
	if s.world.sizeInChild {
		s.insertChildren()
	}
	for _, star := range s.world.stars {
		s.insert(starEdge.table, map[string]string{"person_id": idOf(star.user), "folder_id": idOf(star.other)})
	}
	must(s.t, s.Sync(s.System()))
}

// inSomeZone gives the times of different objects different zones, in which some have another date.
func inSomeZone(ref, text string) time.Time {
	instant, _ := time.Parse(timeLayout, text)
	minutes := []int{0, 345, -210, 840}[ref[len(ref)-1]%4]
	return instant.In(time.FixedZone("ZZZ", 60*minutes))
}

func (s *openedSite) insertGrant(g grant) {
	switch subject, target := idOf(g.subject), idOf(g.target); g.table {
	case "seats":
		s.insert(g.table, map[string]string{"person_id": subject, "company_id": target, "role": seatRoles[g.gives]})
	case "crew_people":
		s.insert(g.table, map[string]string{"person_id": subject, "crew_id": target})
	case "crew_inner":
		s.insert(g.table, map[string]string{"outer_id": subject, "crew_id": target})
	case "crew_folders":
		s.insert(g.table, map[string]string{"crew_id": subject, "folder_id": target})
	case "shares":
		s.insert(g.table, map[string]string{"id": idOf(g.share), "share_person": subject, "share_folder": target, "level": shareLevels[g.gives]})
	case "folders":
		s.exec(sql.Dialect(s.dialect).Update(g.table).Set("folder_keeper", subject).Where(sql.EQ("id", target)))
	}
}

func (s *openedSite) insert(table string, row map[string]string) {
	statement := sql.Dialect(s.dialect).Insert(table)
	for _, column := range slices.Sorted(maps.Keys(row)) {
		statement.Set(column, row[column])
	}
	s.exec(statement)
}

func (s *openedSite) exec(statement sql.Querier) {
	text, args := statement.Query()
	_, err := s.db.ExecContext(s.t.Context(), text, args...)
	must(s.t, err)
}

// deleteRows soft-deletes by plain SQL, which the next request must see.
func (s *openedSite) deleteRows() {
	mark := func(table string, row *sql.Predicate) {
		s.exec(sql.Dialect(s.dialect).Update(table).Set("deleted", "2020-01-01 00:00:00").Where(row))
	}
	for _, o := range filter(s.world.objects, func(o object) bool { return o.deleted }) {
		mark(entityOf(typeOf(o.ref)).table, sql.EQ("id", idOf(o.ref)))
	}
	for _, g := range filter(s.world.seats(), func(g grant) bool { return g.deleted }) {
		mark(g.table, sql.And(sql.EQ("person_id", idOf(g.subject)), sql.EQ("company_id", idOf(g.target))))
	}
}

func appSchema(s *openedSite) graphql.ExecutableSchema {
	return api.NewExecutableSchema(api.Config{Resolvers: resolvers{s}})
}

// resolvers hold no checks.
type resolvers struct{ site *openedSite }

func (r resolvers) Query() api.QueryResolver { return r }

func (r resolvers) fetching(ctx context.Context, asSystem bool) context.Context {
	if asSystem {
		return r.site.AsSystem(ctx)
	}
	return ctx
}

func searching(where *api.Where, orderBy *string) func(*sql.Selector) {
	return func(s *sql.Selector) {
		if where != nil && where.SizeGT != nil {
			s.Where(sql.GT(s.C("size"), *where.SizeGT))
		}
		if where != nil && where.EmailHasPrefix != nil {
			s.Where(sql.HasPrefix(s.C("email"), *where.EmailHasPrefix))
		}
		if orderBy != nil {
			s.OrderBy(s.C("size"))
		}
	}
}

func (r resolvers) People(ctx context.Context, where *api.Where, orderBy *string, asSystem bool) ([]*tables.Person, error) {
	return r.site.ent.Person.Query().Where(searching(where, orderBy)).All(r.fetching(ctx, asSystem))
}

func (r resolvers) Companies(ctx context.Context, where *api.Where, orderBy *string, asSystem bool) ([]*tables.Company, error) {
	return r.site.ent.Company.Query().Where(searching(where, orderBy)).All(r.fetching(ctx, asSystem))
}

func (r resolvers) Crews(ctx context.Context, where *api.Where, orderBy *string, asSystem bool) ([]*tables.Crew, error) {
	return r.site.ent.Crew.Query().Where(searching(where, orderBy)).All(r.fetching(ctx, asSystem))
}

func (r resolvers) Folders(ctx context.Context, where *api.Where, orderBy *string, asSystem bool) ([]*tables.Folder, error) {
	return r.site.ent.Folder.Query().Where(searching(where, orderBy)).All(r.fetching(ctx, asSystem))
}

func (r resolvers) Seats(ctx context.Context, asSystem bool) ([]*tables.Seat, error) {
	return r.site.ent.Seat.Query().All(r.fetching(ctx, asSystem))
}

func (r resolvers) FoldersWithDeleted(ctx context.Context) ([]*tables.Folder, error) {
	return r.site.ent.Folder.Query().All(ctx)
}

func (resolvers) MayUpdateFolder(context.Context, string) (*bool, error) { return new(true), nil }
