package server_test

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql/introspection"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph"
	"github.com/canis-graphql/canis/internal/cli"
	"github.com/canis-graphql/canis/internal/cli/demo"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

const own, lawncare = "/graphql", "/lawncare/graphql"

// openDemo returns a way to call an endpoint as a user, or as nobody for "".
func openDemo(t *testing.T, mode canis.Introspection) func(path, user string) apitest.Client {
	t.Helper()
	d, err := demo.Open(t.Context(), canis.Config{Introspection: mode, Logger: slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))})
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(d)
	t.Cleanup(func() {
		server.Close()
		_ = d.Close()
	})
	return func(path, user string) apitest.Client {
		c := apitest.Client{T: t, URL: server.URL + path}
		if user == "" {
			return c
		}
		return c.Bearer("demo-" + user)
	}
}

// element is a type, a field, an argument or an enum value, as introspection gives it.
type element struct {
	Kind, Name, Description, DefaultValue                            string
	Type, OfType                                                     *element
	Fields, Args, InputFields, EnumValues, Interfaces, PossibleTypes []element
}

func (e element) reference() string {
	switch e.Kind {
	case "NON_NULL":
		return e.OfType.reference() + "!"
	case "LIST":
		return "[" + e.OfType.reference() + "]"
	}
	return e.Name
}

func joined(elements []element, open, separator, end string, text func(element) string) string {
	if len(elements) == 0 {
		return ""
	}
	var texts []string
	for _, e := range elements {
		texts = append(texts, text(e))
	}
	return open + strings.Join(texts, separator) + end
}

func (e element) member() string {
	text := apitest.JSON(e.Description) + " " + e.Name + joined(e.Args, "(", ", ", ")", element.member)
	if e.Type != nil {
		text += ": " + e.Type.reference()
	}
	if e.DefaultValue != "" {
		text += " = " + e.DefaultValue
	}
	return text
}

func (e element) definition() string {
	switch {
	case strings.HasPrefix(e.Name, "__"), slices.Contains([]string{"ID", "String", "Int", "Float", "Boolean"}, e.Name):
		return ""
	case e.Kind == "UNION":
		return "union " + e.Name + joined(e.PossibleTypes, " = ", " | ", "", element.reference)
	}
	keyword := map[string]string{"OBJECT": "type", "INPUT_OBJECT": "input", "INTERFACE": "interface", "ENUM": "enum", "SCALAR": "scalar"}[e.Kind]
	return keyword + " " + e.Name + joined(e.Interfaces, " implements ", " & ", "", element.reference) +
		joined(slices.Concat(e.Fields, e.InputFields, e.EnumValues), " {\n", "\n", "\n}", element.member)
}

// introspect prints what the standard query gives, and loads it.
func introspect(t *testing.T, c apitest.Client) *ast.Schema {
	t.Helper()
	var r struct {
		Data struct {
			Schema struct{ Types []element } `json:"__schema"`
		}
	}
	if err := json.Unmarshal([]byte(c.OK(introspection.Query).Body), &r); err != nil {
		t.Fatal(err)
	}
	return load(t, joined(r.Data.Schema.Types, "", "\n", "", element.definition))
}

func load(t *testing.T, texts ...string) *ast.Schema {
	t.Helper()
	schema, err := gqlparser.LoadSchema(&ast.Source{Input: strings.Join(texts, "\n")})
	if err != nil {
		t.Fatalf("%v\n%s", err, texts)
	}
	return schema
}

// descriptions has every coordinate of a schema.
func descriptions(schema *ast.Schema) map[string]string {
	all := map[string]string{}
	for name, def := range schema.Types {
		for _, f := range def.Fields {
			all[name+"."+f.Name] = f.Description
			for _, arg := range f.Arguments {
				all[fmt.Sprintf("%s.%s(%s:)", name, f.Name, arg.Name)] = arg.Description
			}
		}
		for _, value := range def.EnumValues {
			all[name+"."+value.Name] = value.Description
		}
	}
	return all
}

func TestDescriptionsShowTheRules(t *testing.T) {
	as := openDemo(t, "")
	const cost = "Guarded by `" + `@can(op: "read_cost", obj: "job")` + "`"
	described := descriptions(introspect(t, as(lawncare, "")))
	for coordinate, want := range map[string]string{
		"Invoice.lineItems":    "Guarded by `" + `@can(op: "read", obj: "invoice") @can(op: "read", obj: "line_item")` + "`",
		"Mutation.payInvoice":  "Pays an invoice that has been sent.\n\nGuarded by `" + `@can(op: "pay", obj: "invoice", target: "invoice:$id")` + "`",
		"Query.metrics":        `@is(profile: ["staff"]) @can(op: "read", obj: "metrics", target: "organization:staff")`,
		"Query.viewer":         "Guarded by `@public`",
		"PostAdInput.budget":   `@can(op: "set_budget"`,
		"JobWhereInput.costGT": cost,
		"JobOrderField.COST":   cost,
	} {
		if got := described[coordinate]; !strings.Contains(got, want) {
			t.Errorf("%s: %q lacks %q", coordinate, got, want)
		}
	}
	if got := descriptions(introspect(t, as(own, "")))["Organization.members(email:)"]; !strings.Contains(got, `@can(op: "read_email"`) {
		t.Errorf("an argument: %q", got)
	}
}

func TestViewerIntrospection(t *testing.T) {
	as := openDemo(t, canis.IntrospectionViewer)
	for _, c := range []struct{ path, user, has, lacks string }{
		{lawncare, "", "Query.campaigns Campaign.headline", "Campaign.budget Query.invoices Invoice.id Mutation.payInvoice Viewer.id"},
		{lawncare, "wes", "Query.node Node.id Job.title JobWhereInput.title Mutation.completeJob", "Job.cost JobWhereInput.costGT JobOrderField.COST Invoice.id Mutation.assignJob Query.metrics"},
		{lawncare, "tom", "Job.cost JobWhereInput.costGT JobOrderField.COST Invoice.lineItems", "Campaign.budget Referral.id Mutation.payInvoice"},
		{lawncare, "ivy", "Mutation.postAd PostAdInput.headline", "PostAdInput.budget"},
		{lawncare, "gil", "PostAdInput.budget", "Job.id"},
		{own, "nobody", "Query.node Node.id User.email Mutation.updateUser(name:)", "Mutation.updateUser(email:) Mutation.createRole CreateRoleInput.name Organization.id"},
		{own, "operator", "Mutation.updateUser(email:) Mutation.createRole", ""},
	} {
		client := as(c.path, c.user)
		described := descriptions(introspect(t, client))
		lacks := strings.Fields(c.lacks)
		if c.user != "" {
			lacks = append(lacks, client.OK(`{ viewer { unavailableFields } }`).At("viewer.unavailableFields")...)
		}
		for _, coordinate := range append(strings.Fields(c.has), lacks...) {
			if _, has := described[coordinate]; has == slices.Contains(lacks, coordinate) {
				t.Errorf("%s at %s is shown %s: %t", c.user, c.path, coordinate, has)
			}
		}
	}
	wes := as(lawncare, "wes")
	wes.Want(`{ a: __type(name: "Invoice") { name } b: __type(name: "Job") { name } }`, `{"a":null,"b":{"name":"Job"}}`)
	// What is left out still validates.
	if r := wes.Fails(`{ jobs(first: 1) { edges { node { id cost } } } }`, access.Forbidden, "job.read_cost"); len(r.At("jobs.edges.node.id")) != 1 {
		t.Error(r.Body)
	}
	const invoice = `{ __type(name: "Invoice") { name } }`
	as(lawncare, "ana").Want(invoice, `{"__type":{"name":"Invoice"}}`)
	as(lawncare, "ana").With("Canis-Profile", "staff").Want(invoice, `{"__type":null}`)
}

func TestViewerIntrospectionKeepsAMutationWhoseResultIsHidden(t *testing.T) {
	site := onSQLite(t, canis.Config{Introspection: canis.IntrospectionViewer})
	grant(site, "user:ben", "team.create", "organization:acme", 0)
	ben := site.As("ben")
	const create = `mutation { createTeam(id: "team:new", parent: "organization:acme") { __typename } }`
	schema := introspect(t, ben)
	if _, errs := gqlparser.LoadQueryWithRules(schema, create, nil); errs != nil || schema.Types["Team"] != nil {
		t.Errorf("%v, and Team is %v", errs, schema.Types["Team"])
	}
	ben.OK(create)
}

func TestIntrospectionOff(t *testing.T) {
	operator := openDemo(t, canis.IntrospectionOff)(own, "operator")
	s := connect(t, operator)
	for _, query := range []string{`{ __schema { types { name } } }`, `{ ... on Query { a: __type(name: "User") { name } } }`} {
		for _, r := range []apitest.Response{operator.Do(query), s.ask(query), listen(t, operator, query).next()} {
			if r.Code() != access.Forbidden || strings.Contains(r.Body, "User") {
				t.Errorf("%s: %s", query, r.Body)
			}
		}
	}
	operator.Want(`{ __typename }`, `{"__typename":"Query"}`)
}

func TestOnlyFullIntrospectionSuggestsNames(t *testing.T) {
	for _, mode := range []canis.Introspection{canis.IntrospectionFull, canis.IntrospectionViewer, canis.IntrospectionOff} {
		wes := openDemo(t, mode)(lawncare, "wes")
		s := connect(t, wes)
		for query, name := range map[string]string{
			`{ metrix { paid } }`:                              "metrics",
			`{ node(id: "x") { payout } }`:                     "Referral",
			`{ jobs(wher: {}) { totalCount } }`:                "where",
			`{ jobs(where: {costGX: 1}) { totalCount } }`:      "costGT",
			`{ jobs(orderBy: {field: COSX}) { totalCount } }`:  "COST",
			`{ jobs(orderBy: {field: "COS"}) { totalCount } }`: "COST",
			`{ ...F } fragment F on Invoise { id }`:            "Invoice",
		} {
			for _, r := range []apitest.Response{wes.Do(query), s.ask(query), listen(t, wes, query).next()} {
				if r.Code() != "GRAPHQL_VALIDATION_FAILED" || strings.Contains(r.Body, name) != (mode == canis.IntrospectionFull) {
					t.Errorf("%s under %s: %s", query, mode, r.Body)
				}
			}
		}
	}
}

func TestTheSchemaCommandPrintsWhatLoads(t *testing.T) {
	run := func(args ...string) string {
		var out strings.Builder
		if status := (cli.Main{Args: args, Env: func(string) string { return "" }, Stdout: &out, Stderr: &out}).Run(t.Context()); status != 0 {
			t.Fatalf("canis %v: status %d\n%s", args, status, &out)
		}
		return out.String()
	}
	printed, served := descriptions(load(t, run("schema"))), descriptions(introspect(t, openDemo(t, "")(own, "")))
	for coordinate := range descriptions(graph.Schema().Schema()) {
		if got, has := printed[coordinate]; !has || got != served[coordinate] {
			t.Errorf("%s: printed %t %q, served %q", coordinate, has, got, served[coordinate])
		}
	}
	if app := load(t, "type Query { a: Int } type Mutation { a: Int }", run("schema", "--app")); app.Query.Fields.ForName("viewer") == nil {
		t.Error("the piece for an app has no viewer")
	}
}
