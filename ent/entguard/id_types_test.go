package entguard_test

import (
	"database/sql/driver"
	"encoding/hex"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"entgo.io/ent"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"github.com/google/uuid"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/ent/entguard"
	"github.com/canis-graphql/canis/ent/entguard/rowguard"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

type (
	// rawID stores itself as oklog's ULID does, and textID as an xid does.
	rawID   [16]byte
	textID  [12]byte
	ownUUID struct{ uuid.UUID }
)

func (id rawID) Value() (driver.Value, error) { return id[:], nil }
func (*rawID) Scan(any) error                 { return nil }

func (id textID) Value() (driver.Value, error) {
	if id == (textID{}) {
		return nil, nil
	}
	return hex.EncodeToString(id[:]), nil
}

func TestAUUIDFieldHasTheKindThatItsTypeStores(t *testing.T) {
	want(t, "an own UUID", rowguard.KindOf(new(ownUUID)), "uuid")
	want(t, "a UUID that may be null", rowguard.KindOf(new(uuid.NullUUID)), "uuid")
	want(t, "another text", rowguard.KindOf(new(textID)), "string")

	entities := &rowguard.Schema{Tables: []rowguard.Table{
		{Name: "docs", Type: "doc", Read: "read", ID: rowguard.Column{Name: "id", Kind: rowguard.KindOf(new(rawID))}},
	}}
	_, err := canis.Open(t.Context(), canis.Config{Policy: apitest.Policy(t, policyFile), Database: testdb.SQLite(t), Entities: entities})
	if err == nil || !strings.Contains(err.Error(), "the table docs: its column id holds raw bytes") {
		t.Errorf("opening gives %v", err)
	}
}

type (
	Crate struct{ annotated }
	Jar   struct{ annotated }
)

func (Crate) Fields() []ent.Field { return []ent.Field{field.UUID("id", rawID{})} }
func (Crate) Edges() []ent.Edge   { return []ent.Edge{edge.To("jars", Jar.Type)} }
func (Jar) Fields() []ent.Field {
	return []ent.Field{
		field.UUID("id", uuid.UUID{}), field.String("maker").SchemaType(map[string]string{"postgres": "UUID"}),
	}
}
func (Jar) Edges() []ent.Edge {
	return []ent.Edge{edge.From("crate", Crate.Type).Ref("jars").Unique()}
}

func TestGeneratedCodeTellsHowEachIDIsStored(t *testing.T) {
	graph, _ := generate(t, Crate{with(entguard.Object("crate"))}, Jar{with(entguard.Object("jar").Parent("crate").Attribute("maker"))})
	graph.Target, graph.Templates = t.TempDir(), entguard.Extension{}.Templates()
	must(t, graph.Gen())
	code, err := os.ReadFile(filepath.Join(graph.Target, "canis.go"))
	must(t, err)
	for _, column := range []string{
		`{Name: "id", Kind: rowguard.KindOf(new(entguard_test.rawID))}`,
		`{Name: "crate_jars", Kind: rowguard.KindOf(new(entguard_test.rawID))}`,
		`{Name: "id", Kind: "uuid"}`,
		`{Name: "maker", Kind: "string-in-uuid"}`,
	} {
		if !strings.Contains(string(code), column) {
			t.Errorf("no %s in\n%s", column, code)
		}
	}
}
