package entguard_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	"github.com/canis-graphql/canis/ent/entguard/rowguard"
	"github.com/canis-graphql/canis/graph"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// patient is for the one query that asks everything, which takes long under the race detector.
var patient = canis.Limits{Timeout: 5 * time.Minute}

var tableSeeds = flag.Int("tables.worlds", testdb.Size(1, 4), "how many worlds to draw for the tables of grants")

// drawn is a random world, in which parents come before their children.
type drawn struct {
	objects []access.Ref
	parents map[access.Ref]access.Ref
	links   []drawnLink
	// stored are grants that both sites store.
	stored  []canis.Grant
	deleted []access.Ref
}

// drawnLink is a row of a table of grants. Its grant is written here by hand, and is "" for a row that gives nothing.
type drawnLink struct {
	subject, target access.Ref
	insert, gives   string
}

var tableOfType = map[string]string{"user": "persons", "organization": "companies", "team": "crews", "folder": "folders"}

func drawTables(seed uint64) drawn {
	random := rand.New(rand.NewPCG(seed, 14))
	w := drawn{parents: map[access.Ref]access.Ref{}}
	pick := func(types ...string) access.Ref {
		among := slices.DeleteFunc(slices.Clone(w.objects), func(ref access.Ref) bool { return !slices.Contains(types, ref.Type()) })
		if len(among) == 0 {
			return ""
		}
		return among[random.IntN(len(among))]
	}
	for _, kind := range []struct {
		typ     string
		count   int
		parents []string
	}{{"user", 5, nil}, {"organization", 4, []string{"organization"}}, {"team", 4, []string{"organization"}}, {"folder", 7, []string{"organization", "folder"}}} {
		for i := range kind.count {
			ref := access.Ref(fmt.Sprint(kind.typ, ":", i+1))
			if random.IntN(3) > 0 || kind.typ != "organization" && random.IntN(4) > 0 {
				w.parents[ref] = pick(kind.parents...)
			}
			w.objects = append(w.objects, ref)
		}
	}
	taken := map[string]bool{}
	add := func(subject, target access.Ref, gives, unique, insert string) {
		ids := strings.NewReplacer("$s", subject.ID(), "$t", target.ID())
		unique = ids.Replace(unique)
		if !taken[unique] && subject != target {
			taken[unique] = true
			w.links = append(w.links, drawnLink{subject, target, ids.Replace(insert), gives})
		}
	}
	for i := range 4 {
		seats := [][2]string{{"boss", "owner"}, {"staff", "staff"}, {"staff", "staff"}, {"it''s", "client"}, {"everywhere", "team.member"}, {"BOSS", ""}, {"owner", ""}}
		for range 2 {
			seat := seats[random.IntN(len(seats))]
			add(pick("user"), pick("organization"), seat[1], "seat $s $t", "INSERT INTO seats (person_id, company_id, role) VALUES ('$s', $t, '"+seat[0]+"')")
		}
		add(pick("user"), pick("team"), "team.member", "crew $s $t", "INSERT INTO crew_people (person_id, crew_id) VALUES ('$s', $t)")
		add(pick("team"), pick("folder"), "folder.read", "reader $s $t", "INSERT INTO crew_folders (crew_id, folder_id) VALUES ($s, $t)")
		level := random.IntN(3)
		add(pick("user"), pick("folder"), []string{"", "folder.read", "keeper"}[level], fmt.Sprint("share", i),
			fmt.Sprintf("INSERT INTO shares (id, level, share_person, share_folder) VALUES (%d, %d, '$s', $t)", i+1, level))
		if i%2 == 0 {
			add(pick("team"), pick("team"), "team.member", "inner $s $t", "INSERT INTO crew_inner (outer_id, crew_id) VALUES ($s, $t)")
			add(pick("user"), pick("folder"), "keeper", "keeper $t", "UPDATE folders SET folder_keeper = '$s' WHERE id = $t")
			w.stored = append(w.stored, canis.Grant{Subject: pick("user", "team"), Role: "manager", Target: pick("organization")})
		}
	}
	add(pick("user"), pick("organization"), "", "seat $s $t", "INSERT INTO seats (person_id, company_id, role, deleted) VALUES ('$s', $t, 'boss', '2026-01-01')")
	w.stored = append(w.stored, canis.Grant{Subject: pick("user", "team"), Permission: "team.member", Target: pick("team")})
	w.stored = slices.DeleteFunc(w.stored, func(g canis.Grant) bool { return g.Subject == g.Target })
	w.deleted = []access.Ref{pick("user"), pick("team"), pick("folder"), pick("organization", "folder")}
	return w
}

// without is the world in which the deleted rows, and all below them, have never been.
func (w drawn) without() drawn {
	var gone func(ref access.Ref) bool
	gone = func(ref access.Ref) bool {
		return ref != "" && (slices.Contains(w.deleted, ref) || gone(w.parents[ref]))
	}
	return drawn{
		objects: slices.DeleteFunc(slices.Clone(w.objects), gone), parents: w.parents,
		links:  slices.DeleteFunc(slices.Clone(w.links), func(l drawnLink) bool { return gone(l.subject) || gone(l.target) }),
		stored: slices.DeleteFunc(slices.Clone(w.stored), func(g canis.Grant) bool { return gone(g.Subject) || gone(g.Target) }),
	}
}

func (w drawn) fill(c *firm) {
	ctx := c.site.System()
	number := func(ref access.Ref, typ string) (n *int) {
		if ref.Type() == typ {
			n = new(int(ref.ID()[0] - '0'))
		}
		return n
	}
	c.addRoot()
	for _, ref := range w.objects {
		switch id, parent := *number(ref, ref.Type()), w.parents[ref]; ref.Type() {
		case "user":
			c.Person.Create().SetID(ref.ID()).ExecX(ctx)
		case "organization":
			c.addCompany(id, number(parent, "organization"))
		case "team":
			c.Crew.Create().SetID(id).SetNillableCompanyID(number(parent, "organization")).ExecX(ctx)
		case "folder":
			c.Folder.Create().SetID(id).SetNillableCompanyID(number(parent, "organization")).SetNillableParentID(number(parent, "folder")).ExecX(ctx)
		}
	}
	c.site.Give(w.stored...)
}

// storedTwin has the world's grants in Canis, and knows nothing of the tables of grants or of deleted rows.
func (w drawn) storedTwin(t *testing.T) *firm {
	plain := &rowguard.Schema{Tables: slices.Clone(tables.CanisEntities.Tables), ForeignKeys: tables.CanisEntities.ForeignKeys}
	for i := range plain.Tables {
		plain.Tables[i].DeletedColumn = ""
	}
	c := openTables(t, testdb.SQLite(t), canis.Config{Entities: plain, Limits: patient})
	w.fill(c)
	for _, link := range w.links {
		if strings.Contains(link.gives, ".") {
			c.site.Give(canis.Grant{Subject: link.subject, Permission: link.gives, Target: link.target})
		} else if link.gives != "" {
			c.site.Give(canis.Grant{Subject: link.subject, Role: link.gives, Target: link.target})
		}
	}
	return c
}

// everyField selects all that a type has.
func everyField(schema *ast.Schema, typ string) string {
	var fields []string
	for _, f := range schema.Types[typ].Fields {
		if far := schema.Types[f.Type.Name()]; far.IsLeafType() {
			fields = append(fields, f.Name)
		} else if far.Fields.ForName("viewerAccess") == nil && far.Kind == ast.Object {
			fields = append(fields, f.Name+" "+everyField(schema, far.Name))
		}
	}
	return "{" + strings.Join(fields, " ") + "}"
}

// transcript has the answers to every kind of question about a world's objects, whether they are there or not.
func (w drawn) transcript(c *firm, signsIn []access.Ref) (lines []string) {
	const grants = `{ totalCount nodes { id subject target roleKey permission expires } }`
	var fields, questions []string
	add := func(format string, args ...any) { fields = append(fields, fmt.Sprintf(format, args...)) }
	asked := map[string][]string{
		"organization": {"organization.read", "user.read"}, "team": {"team.member", "team.read"}, "folder": {"folder.read", "folder.update"},
	}
	// Only a step that comes from a table is managed, and says so.
	explanation := strings.ReplaceAll(everyField(graph.Schema().Schema(), "Explanation"), " managed", "")
	for i, ref := range w.objects {
		add(`node(id: %q) { ... on User { holdings %s } ... on Team { holdings %[2]s memberships %[2]s } ... on Resource { grants %[2]s }
			... on Organization { grants %[2]s members { totalCount nodes { userId holdings %[2]s } } teams { nodes { id } } } }`, ref, grants)
		for _, permission := range asked[ref.Type()] {
			add(`subjects(anyOf: [%q], target: %q) { totalCount nodes { id } }`, permission, ref)
			add(`subjects(anyOf: [%q], target: %q, type: "team", profile: "client") { nodes { id } }`, permission, ref)
			add(`explain(subject: %q, permission: %q, target: %q) %s`, w.objects[i%5], permission, ref, explanation)
			for _, subject := range w.objects[:5] {
				questions = append(questions, fmt.Sprintf(`{subject: %q, anyOf: [%q], target: %q}`, subject, permission, ref))
			}
		}
		if ref.Type() == "user" || ref.Type() == "team" {
			add(`objects(subject: %q, anyOf: ["folder.read"], type: "folder") { totalCount nodes { id } }`, ref)
			add(`objects(subject: %q, anyOf: ["folder.update", "organization.read"], type: "organization", profile: "client") { nodes { id } }`, ref)
		}
	}
	add(`canEach(questions: [%s])`, strings.Join(questions, " "))
	add(`subjects(anyOf: ["organization.read"], target: "anywhere") { nodes { id } }`)
	add(`users { nodes { id } }`)
	for _, role := range []string{"owner", "keeper", "manager"} {
		add(`roleHolders(key: %q) { nodes { id } }`, role)
	}
	var query strings.Builder
	for i, field := range fields {
		fmt.Fprintf(&query, "f%d: %s\n", i, field)
	}
	data, _ := c.api("root").OK("{" + query.String() + "}").Data.(map[string]any)
	for i, field := range fields {
		answer := strings.ReplaceAll(apitest.JSON(data[fmt.Sprint("f", i)]), ", in the app's own data", "")
		lines = append(lines, field[:min(len(field), 100)]+"\n"+answer)
	}
	for _, user := range signsIn {
		if ctx := c.site.As(user.ID()); user.Type() == "user" {
			viewer := c.api(user.ID()).OK(`{ viewer { profiles { name } permissions { anywhere organizations { target permissions } teams { target permissions } } } }`)
			lines = append(lines, fmt.Sprintf("%s sees folders %s, people %s, crews %s, companies %s, and is %s", user, c.folders(ctx),
				inOrder(c.Person.Query().IDsX(ctx)), inOrder(c.Crew.Query().IDsX(ctx)), inOrder(c.Company.Query().IDsX(ctx)), viewer.Body))
		}
	}
	return lines
}

func TestGrantsInAnAppsTablesDecideAsStoredOnesAndDeletedRowsAsMissingOnes(t *testing.T) {
	t.Parallel()
	for seed := range uint64(*tableSeeds) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			w := drawTables(seed)
			left := w.without()
			whole, reduced := w.transcript(w.storedTwin(t), w.objects), w.transcript(left.storedTwin(t), left.objects)
			if slices.Equal(whole, reduced) || !strings.Contains(fmt.Sprint(whole), "true,") {
				t.Fatal("this world shows nothing")
			}
			testdb.Alternately(t, int(seed), func(t *testing.T, location string) {
				c := openTables(t, location, canis.Config{Limits: patient})
				agree := func(when string, want []string, signsIn []access.Ref) {
					t.Helper()
					for i, got := range w.transcript(c, signsIn) {
						if got != want[i] {
							t.Fatalf("%s:\n got %s\nwant %s\nin %+v", when, got, want[i], w)
						}
					}
				}
				mark := func(value string) {
					for _, ref := range w.deleted {
						c.exec(fmt.Sprintf("UPDATE %s SET deleted = %s WHERE id = '%s'", tableOfType[ref.Type()], value, ref.ID()))
					}
				}
				w.fill(c)
				// Whatever is cached now lacks the links, which plain SQL is about to add.
				for _, user := range w.objects[:5] {
					c.api(user.ID()).OK(`{ viewer { permissions { anywhere } } }`)
				}
				for _, link := range w.links {
					c.exec(link.insert)
				}
				mark("'2026-01-01'")
				agree("with deleted rows", reduced, left.objects)
				mark("NULL")
				agree("with all restored", whole, w.objects)
			})
		})
	}
}
