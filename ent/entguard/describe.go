package entguard

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"entgo.io/ent/dialect"
	sqlschema "entgo.io/ent/dialect/sql/schema"
	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/source"
)

// entity is a table with the names that generated code has for it.
type entity struct {
	app.Table
	Node *gen.Type
	// ParentFields and EndFields are the struct's fields for Table.Parents and Table.Ends.
	ParentFields, EndFields []string
	// DeletedField is the one for Table.DeletedColumn, and MarkFields those for its other marks.
	DeletedField string
	MarkFields   []string
	// EdgeRules come from its annotation, and may be about the writes of other entities.
	EdgeRules   []edgeRule
	GraphQLType string
	Bindings    []app.Binding
	Grants      []app.GrantTable
}

// description is what the templates write down.
type description struct {
	Entities    []entity
	ForeignKeys []app.ForeignKey
	HasBindings bool
	HasRules    bool
	CheckWrites bool
	Grants      []app.GrantTable
	// EdgeRules has those about the writes of each table.
	EdgeRules map[string][]edgeRule
	// Schemas has the tables that an annotation puts in a database schema.
	Schemas map[string]string
	// SchemaConfig has, with ent's feature of that name, each table's field in the generated struct.
	SchemaConfig map[string]string
	// ViewerAccess is the name of the method that resolves the field viewerAccess.
	ViewerAccess string
	// UUIDPackages has the packages of the types of UUID fields, with their names.
	UUIDPackages map[string]string
}

// decode reads an annotation, which entc hands over as decoded JSON.
func decode[T any](annotations gen.Annotations, name string) (value T, found bool) {
	raw, found := annotations[name]
	data, err := json.Marshal(raw)
	found = found && err == nil && json.Unmarshal(data, &value) == nil
	return value, found
}

func graphQLType(n *gen.Type) string {
	if renamed, _ := decode[struct{ Type string }](n.Annotations, "EntGQL"); renamed.Type != "" {
		return renamed.Type
	}
	return n.Name
}

// describe returns all of a graph's faults at once.
func describe(g *gen.Graph) (description, error) {
	d := description{ViewerAccess: settingsOf(g).Prefix + "ViewerAccess", CheckWrites: settingsOf(g).CheckWrites, UUIDPackages: uuidPackages(g)}
	var faults []error
	schema := &app.Schema{}
	d.EdgeRules = map[string][]edgeRule{}
	for _, n := range g.Nodes {
		e, err := describeEntity(n)
		if err != nil {
			faults = append(faults, fmt.Errorf("entguard: %s: %w", n.Name, err))
		}
		d.Entities = append(d.Entities, e)
		d.HasBindings = d.HasBindings || len(e.Bindings) > 0
		d.Grants = append(d.Grants, e.Grants...)
		schema.Tables = append(schema.Tables, e.Table)
		d.HasRules = d.HasRules || d.CheckWrites || len(e.EdgeRules)+len(e.Rules().Marks)+len(e.Rules().Stamped) > 0
		for _, r := range e.EdgeRules {
			d.EdgeRules[r.Written.Table()] = append(d.EdgeRules[r.Written.Table()], r)
		}
	}
	if required := slices.DeleteFunc(slices.Clone(d.Grants), func(g app.GrantTable) bool { return !g.Required }); len(required) > 1 {
		faults = append(faults, fmt.Errorf("entguard: the tables %s and %s are both Required, and only one may be", required[0].Name, required[1].Name))
	}
	faults = append(faults, d.findSchemas(g))
	_, cycle := schema.Hosted()
	tables, err := g.Tables()
	for _, t := range tables {
		for _, key := range t.ForeignKeys {
			d.ForeignKeys = append(d.ForeignKeys, app.ForeignKey{
				Table: t.Name, Column: key.Columns[0].Name, To: key.RefTable.Name, Cascades: key.OnDelete == sqlschema.Cascade,
			})
		}
	}
	return d, errors.Join(append(faults, cycle, err)...)
}

func uuidPackages(g *gen.Graph) map[string]string {
	packages := map[string]string{}
	for _, n := range g.Nodes {
		for _, f := range append([]*gen.Field{n.ID}, n.Fields...) {
			if f != nil && f.IsUUID() {
				packages[f.Type.PkgPath] = f.Type.PkgName
			}
		}
	}
	return packages
}

// findSchemas follows the generated client, which ignores database schemas unless that feature is on.
func (d *description) findSchemas(g *gen.Graph) error {
	if enabled, err := g.FeatureEnabled(gen.FeatureSchemaConfig.Name); !enabled {
		return err
	}
	d.SchemaConfig = map[string]string{}
	for _, n := range g.Nodes {
		for _, edge := range n.Edges {
			if edge.M2M() && !edge.IsInverse() && edge.Through == nil {
				d.SchemaConfig[edge.Rel.Table] = n.Name + edge.StructField()
			}
		}
		d.SchemaConfig[n.Table()] = n.Name
	}
	tables, err := g.Tables()
	d.Schemas = map[string]string{}
	for _, t := range tables {
		if t.Schema != "" {
			d.Schemas[t.Name] = t.Schema
		}
	}
	return err
}

func describeEntity(n *gen.Type) (entity, error) {
	a, annotated := annotationOf(n)
	e := entity{Node: n, GraphQLType: graphQLType(n), Table: app.Table{Name: n.Table(), Type: a.Type, Read: a.Read, Colleagues: a.Extras.Colleagues}}
	var idFault error
	if n.HasOneFieldID() {
		e.ID, idFault = columnOf(n.ID)
	}
	if err := checkAnnotation(n, a, annotated); err != nil || a.Type == "" && a.Extras.Ends == nil {
		return e, err
	}
	faults := []error{idFault, e.addMarks(a.Extras), e.addLink(a)}
	for _, from := range a.Parents {
		faults = append(faults, e.addParent(from))
	}
	for _, from := range a.Attributes {
		b, err := bind(n, from)
		if err != nil {
			faults = append(faults, fmt.Errorf("the attribute %s: %w", from.Name, err))
		}
		e.Bindings = append(e.Bindings, b)
	}
	for _, from := range a.Extras.Edges {
		faults = append(faults, e.addHolders(from))
	}
	for _, from := range a.Extras.Roles {
		if err := e.addRoles(a, from); err != nil {
			faults = append(faults, fmt.Errorf("the roles from %s: %w", from.Path, err))
		}
	}
	for _, need := range a.Extras.Needs {
		faults = append(faults, e.addEdgeRules(need))
	}
	for column, name := range map[*string]string{&e.NameColumn: a.NameField, &e.EmailColumn: a.EmailField} {
		if name != "" {
			f, err := fieldOf(n, name)
			faults = append(faults, err)
			if err == nil {
				*column = f.StorageKey()
			}
		}
	}
	return e, errors.Join(faults...)
}

// checkAnnotation refuses one that is missing, or whose parts do not go together.
func checkAnnotation(n *gen.Type, a Annotation, annotated bool) error {
	isObject, isLink := a.Type != "", a.Extras.Ends != nil
	switch {
	case hasConflict(n):
		return errors.New("its entguard annotations conflict: give the schema one of its own, which replaces those of its mixins")
	case !annotated:
		return errors.New(`it has no annotation: add entguard.Object("type"), entguard.Link for an edge schema, or entguard.Unguarded() if everybody may read it`)
	case !isObject && len(a.Attributes) > 0:
		return errors.New("only an entguard.Object has attributes")
	case !isObject && (len(a.Extras.Edges) > 0 || isLink && (len(a.Parents) > 0 || a.NameField != "")):
		return errors.New("only an entguard.Object has a parent, a name, holders or members")
	case !isObject && !isLink && (a.Extras.DeletedField != "" || a.Extras.Active != nil):
		return errors.New("SoftDelete is for an entguard.Object or an entguard.Link, and so is ActiveWhile")
	case !isObject && !isLink && (a.Extras.Roles != nil || a.Extras.Needs != nil):
		return errors.New("an entity that is Unguarded has no roles, and no rules for its fields and edges")
	case a.Extras.Required && len(a.Extras.Gives) == 0:
		return errors.New("a link that is Required needs Role or RoleFrom, which say when a row counts")
	case !isLink && (a.Extras.Gives != nil || a.Extras.RoleField != ""):
		return errors.New("a role needs Link, to say which edge leads to the subject and which to the target")
	case isObject && !n.HasOneFieldID():
		return errors.New("an object needs an id of its own")
	case isObject && n.IsEdgeSchema():
		return errors.New("an edge schema cannot be an object, since ent also reads and writes its rows as links; annotate it with entguard.Link")
	case a.Type != access.User && (isObject && a.EmailField != "" || a.Extras.Colleagues):
		return errors.New("EmailFrom and Colleagues are for users")
	}
	return nil
}

func edgeOf(n *gen.Type, name string) (*gen.Edge, error) {
	i := slices.IndexFunc(n.Edges, func(edge *gen.Edge) bool { return edge.Name == name })
	if i < 0 {
		return nil, errors.New(source.Unknown("edge", name, model.Map(n.Edges, func(edge *gen.Edge) string { return edge.Name })))
	}
	return n.Edges[i], nil
}

func fieldOf(n *gen.Type, name string) (*gen.Field, error) {
	var names []string
	for _, f := range n.Fields {
		names = append(names, f.Name)
		if f.Name == name {
			return f, nil
		}
	}
	return nil, errors.New(source.Unknown("field", name, names))
}

func columnOf(f *gen.Field) (app.Column, error) {
	column := app.Column{Name: f.StorageKey()}
	switch {
	case f.HasValueScanner():
	case f.Type.Type.Integer():
		column.Kind = app.Int
	case f.IsUUID() && f.Type.PkgPath == "github.com/google/uuid":
		column.Kind = app.UUID
	case f.IsUUID():
		// ent takes any type here, such as a ULID. Its name stands for the kind, until generated code asks it.
		column.Kind = app.Kind(strings.TrimPrefix(f.Type.String(), "*"))
	case f.IsString() && strings.EqualFold(f.Column().SchemaType[dialect.Postgres], "uuid"):
		column.Kind = app.StringInUUID
	case f.IsString():
		column.Kind = app.String
	}
	if column.Kind == "" {
		return column, fmt.Errorf("the field %s must be a plain integer, UUID or string to hold an id", f.Name)
	}
	return column, nil
}

func (e *entity) addParent(from ParentSource) error {
	if from.Edge == "" {
		f, err := fieldOf(e.Node, from.Field)
		if err != nil {
			return err
		}
		column, err := columnOf(f)
		e.Parents = append(e.Parents, app.Parent{Column: column, Type: from.Type})
		e.ParentFields = append(e.ParentFields, f.StructField())
		return err
	}
	parent, field, err := keyOf(e.Node, from.Edge, "the parent")
	e.Parents = append(e.Parents, parent)
	e.ParentFields = append(e.ParentFields, field)
	return err
}

// keyOf returns the column of an edge to one object, and the struct's field for it. The purpose is for the error.
func keyOf(n *gen.Type, name, purpose string) (_ app.Parent, field string, _ error) {
	edge, err := edgeOf(n, name)
	if err != nil {
		return app.Parent{}, "", err
	}
	far, _ := annotationOf(edge.Type)
	key, err := edge.ForeignKey()
	if err != nil || !edge.Unique || !edge.OwnFK() || edge.Bidi || far.Type == "" {
		return app.Parent{}, "", fmt.Errorf("the edge %s cannot be %s: it must be unique, hold the foreign key, and lead to an entguard.Object", name, purpose)
	}
	column, err := columnOf(edge.Type.ID)
	column.Name = edge.Rel.Column()
	return app.Parent{Column: column, Type: far.Type}, key.StructField(), err
}
