package guard_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/canistest"
	"github.com/canis-graphql/canis/graph/guard/internal/subgraph"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

const subgraphPolicy = `
objects:
  doc: {parent: organization, operations: [read, read_price], attributes: {published: bool}}
conditions:
  published: {type: doc, label: that are published, where: {published: true}}
roles:
  reader: {permissions: [doc.read if published]}
`

// docs has "ours" in acme and "theirs" in rival, which are registered, and "loose", which is not. None is published.
type docs struct{}

func (d docs) Query() subgraph.QueryResolver       { return d }
func (d docs) Mutation() subgraph.MutationResolver { return d }
func (d docs) Entity() subgraph.EntityResolver     { return d }

func (d docs) Doc(ctx context.Context, id string) (*subgraph.Doc, error) {
	return d.FindDocByID(ctx, id)
}

func (docs) FindDocByID(_ context.Context, id string) (*subgraph.Doc, error) {
	organization, found := map[string]string{"ours": "acme", "theirs": "rival", "loose": "rival"}[id]
	if id == "broken" {
		return nil, errors.New("the disk is full")
	}
	if id == "panics" {
		var none *subgraph.Doc
		none.Price = 1 // The resolver's own fault.
	}
	if id == "nil" {
		return nil, nil
	}
	if !found {
		return nil, access.Errorf(access.NotFound, "no such doc")
	}
	return &subgraph.Doc{ID: id, Organization: &organization, Published: new(false), Price: 5}, nil
}

func (docs) Attach(_ context.Context, _ string, file graphql.Upload) (*int, error) {
	data, err := io.ReadAll(file.File)
	return new(len(data)), err
}

func serveDocs(t *testing.T, config canis.Config) (*canistest.Site, http.Handler) {
	config.Policy = apitest.Policy(t, subgraphPolicy)
	config.Authenticate = func(r *http.Request) (*canis.Identity, error) {
		return &canis.Identity{UserID: r.Header.Get("User")}, nil
	}
	config.Attributes = map[string]func(context.Context, []access.Ref) (map[access.Ref]access.Attributes, error){"doc": nil}
	site := canistest.Open(t, config)
	for _, object := range [][2]access.Ref{
		{"user:ann"}, {"user:bob"}, {"organization:acme"}, {"organization:rival"}, {"doc:ours", "organization:acme"}, {"doc:theirs", "organization:rival"},
	} {
		if err := site.CreateObject(site.System(), object[0], object[1]); err != nil {
			t.Fatal(err)
		}
	}
	site.Give(
		canis.Grant{Subject: "user:ann", Permission: "doc.read", Target: "organization:acme"},
		canis.Grant{Subject: "user:ann", Permission: "doc.read_price", Target: "organization:acme"},
		canis.Grant{Subject: "user:bob", Role: "reader", Target: access.Site})
	return site, site.Serve(subgraph.NewExecutableSchema(subgraph.Config{Resolvers: docs{}})).Handler
}

func TestARepresentationSuppliesNeitherAParentNorAnAttribute(t *testing.T) {
	site, handler := serveDocs(t, canis.Config{})
	server := httptest.NewServer(handler)
	defer server.Close()
	ask := func(user, selection string, ids ...string) apitest.Response {
		var representations []string
		for _, id := range ids {
			representations = append(representations, fmt.Sprintf(`{__typename: "Doc", id: %q, organization: "acme", published: true}`, id))
		}
		return apitest.Client{T: t, URL: server.URL}.With("User", user).Do(
			`{ _entities(representations: [` + strings.Join(representations, " ") + `]) { ... on Doc { ` + selection + ` } } }`)
	}
	want := func(r apitest.Response, data string, errs int) {
		if t.Helper(); !r.Has(`{"_entities": `+data+`}`) || len(r.Errors) != errs {
			t.Errorf("got %s, want %s and %d errors", r.Body, data, errs)
		}
	}
	want(ask("ann", "id price", "theirs", "ours", "loose", "missing"), `[null, {"id": "ours", "price": 5}, null, null]`, 0)
	want(ask("bob", "id", "theirs", "ours", "loose"), `[null, null, null]`, 0)
	want(ask("ann", "id", "broken", "ours"), `[null, {"id": "ours"}]`, 1)
	want(ask("ann", "id", "panics", "ours"), `[null, {"id": "ours"}]`, 1)

	// The fields of a row that she may read are judged by its real parent too.
	site.Give(canis.Grant{Subject: "user:ann", Permission: "doc.read", Target: access.Site})
	want(ask("ann", "price", "theirs", "ours", "loose"), `[{"price": null}, {"price": 5}, {"price": null}]`, 1)
}

// gqlgen fills in the required fields only after the resolver has answered.
func TestRequiredFieldsDoNotTellAMissingRowFromAHiddenOne(t *testing.T) {
	_, handler := serveDocs(t, canis.Config{})
	server := httptest.NewServer(handler)
	defer server.Close()
	for _, published := range []string{"true", `"no bool"`, "[]"} {
		for _, id := range []string{"theirs", "missing", "nil"} {
			apitest.Client{T: t, URL: server.URL}.With("User", "ann").Want(
				fmt.Sprintf(`{ _entities(representations: [{__typename: "Doc", id: %q, published: %s}]) { __typename } }`, id, published), `{"_entities": [null]}`)
		}
	}
	apitest.Client{T: t, URL: server.URL}.With("User", "ann").Fails(`{ _entities(representations: [{__typename: "Doc"}]) { __typename } }`, access.Internal, "")
}

func TestUploadsAreAnOptionAndAreGuarded(t *testing.T) {
	upload := func(handler http.Handler, id string, size int, headers ...string) string {
		var body bytes.Buffer
		form := multipart.NewWriter(&body)
		_ = form.WriteField("operations", `{"query": "mutation($f: Upload!) { attach(id: \"`+id+`\", file: $f) }", "variables": {"f": null}}`)
		_ = form.WriteField("map", `{"0": ["variables.f"]}`)
		file, _ := form.CreateFormFile("0", "a.txt")
		_, _ = file.Write(make([]byte, size))
		_ = form.Close()
		request, recorder := httptest.NewRequest(http.MethodPost, "/graphql", &body), httptest.NewRecorder()
		request.Header.Set("Content-Type", form.FormDataContentType())
		request.Header.Set("User", "ann")
		for _, header := range headers {
			request.Header.Set(header, "1")
		}
		handler.ServeHTTP(recorder, request)
		return fmt.Sprint(recorder.Code, " ", recorder.Body)
	}
	const preflight = "Apollo-Require-Preflight"
	_, without := serveDocs(t, canis.Config{})
	site, with := serveDocs(t, canis.Config{UploadBytes: 5000, Limits: canis.Limits{BodyBytes: 1000}})
	for _, c := range [][2]string{
		{upload(with, "ours", 3000, preflight), `200 {"data":{"attach":3000}}`},
		{upload(with, "theirs", 10, preflight), "FORBIDDEN"},
		{upload(with, "ours", 6000, preflight), `413 {"errors":[{"message":"the body is larger than the limit of 5000 bytes"`},
		{upload(with, "ours", 10), "cross-site request forgery"},
		{upload(without, "ours", 10, preflight), "415 "},
		{upload(site.Handler(), "ours", 10, preflight), "415 "},
	} {
		if !strings.Contains(c[0], c[1]) {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}
