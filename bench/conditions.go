package main

import (
	"bytes"
	"context"
	"database/sql"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/lru"
	"github.com/99designs/gqlgen/graphql/handler/transport"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/bench/docs"
	"github.com/canis-graphql/canis/bench/docs/ent"
	"github.com/canis-graphql/canis/bench/docs/ent/doc"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// Each measurement adds its own roles and restrictions.
const docsPolicy = `
version: 2
objects:
  user: {attributes: {clearance: int}}
  folder: {parent: [organization, folder], operations: [read], attributes: {private: bool, reader: user}}
  doc: {parent: folder, operations: [read], attributes: {status: string, owner: user, level: int, released_at: time}}
conditions:
  published: {type: doc, label: that are published, where: {status: published}}
  own: {type: doc, label: that they own, where: {owner: $subject}}
  cleared: {type: doc, label: released to them, where: {level: {lte: $subject.clearance}, released_at: {lte: $now}}}
  let_in: {type: folder, label: open to them, where: {any: [{not: {private: true}}, {reader: $subject}]}}
`

// docsRows makes 1,000 organizations. Each has 50 folders in a binary tree, of which 5 are private, and 1,000 documents,
// of which about 300 are published, and as many are released and within a member's clearance.
// Each tenant's rows are spread through the table. One user owns a tenth of all.
const docsRows = `
	INSERT INTO users (id, clearance) SELECT 'member' || n, 2 FROM generate_series(1, 1000) n UNION ALL VALUES ('many', 1), ('few', 1);
	INSERT INTO folders (id, parent_id, organization_id, private, reader_id)
		SELECT tenant * 100 + n, CASE WHEN n > 1 THEN tenant * 100 + n / 2 END, CASE WHEN n = 1 THEN tenant END,
			n % 10 = 7, CASE WHEN n = 17 THEN 'member' || tenant END
		FROM generate_series(1, 1000) tenant, generate_series(1, 50) n;
	INSERT INTO docs (id, folder_id, title, status, owner_id, level, released_at)
		SELECT n + 1, (n % 1000 + 1) * 100 + n / 1000 % 50 + 1, 'Quarterly plan ' || n,
			CASE WHEN abs(hashint4(n)) % 10 < 3 THEN 'published' ELSE 'draft' END,
			CASE WHEN (n + n / 1000) % 10 = 0 THEN 'many' WHEN n % 10000 = 1 THEN 'few' ELSE 'user' || n % 9973 END,
			1 + abs(hashint4(n + 1)) % 3, now() + (abs(hashint4(n + 2)) % 20 - 8.5) * interval '1 day'
		FROM generate_series(0, 999999) n`

// What a team would write for the same rows. ${tenant} and ${user} are arguments.
const (
	inTenant = `folder_id IN (WITH RECURSIVE tree (id) AS (
		SELECT id FROM folders WHERE organization_id = ${tenant}
		UNION ALL SELECT f.id FROM folders f JOIN tree ON f.parent_id = tree.id) SELECT id FROM tree)`
	publishedByHand = `status = 'published' AND ` + inTenant
	clearedByHand   = `level <= (SELECT clearance FROM users WHERE id = ${user}) AND released_at <= now() AND ` + inTenant
	openByHand      = `folder_id IN (WITH RECURSIVE tree (id) AS (
		SELECT id FROM folders WHERE organization_id = ${tenant} AND (NOT private OR reader_id = ${user})
		UNION ALL SELECT f.id FROM folders f JOIN tree ON f.parent_id = tree.id WHERE NOT f.private OR f.reader_id = ${user}) SELECT id FROM tree)`
)

const tenantsAsked = 100

type docsApp struct {
	lab     *lab
	db      *sql.DB
	dialect string
	client  *ent.Client
}

// conditions times the first 100 documents, in the order of their ids, under each kind of rule.
func conditions(l *lab) {
	progress("timing conditions on 1,000,000 rows")
	db, dialect, err := testdb.Connect(l.database("docs"))
	check(err)
	defer db.Close()
	a := docsApp{l, db, dialect, ent.NewClient(ent.Driver(entsql.OpenDB(dialect, db)))}
	check(a.client.Schema.Create(background))
	l.exec("docs", docsRows)
	a.addMembers()
	l.settle("docs")

	a.compare("a page under an `if`", "roles: {member: {permissions: [doc.read if published]}}", publishedByHand)
	a.compare("a page under an `if` with variables", "roles: {member: {permissions: [doc.read if cleared]}}", clearedByHand)
	a.compare("a page under a restriction on nested folders",
		"roles: {member: {permissions: [doc.read]}}\nrestrictions: [{permissions: [doc.read], only_if: let_in}]", openByHand)

	site := a.open("roles: {member: {permissions: [doc.read]}, signed_in: {permissions: [doc.read if own]}}\neveryone: signed_in")
	defer site.Close()
	firstPage := func(user string) func() {
		return func() { requireFull(must(a.page(site.AsUser(background, user, "")))) }
	}
	times := alternate(500, firstPage("few"), firstPage("many"), firstPage("member1"))
	compare("first page of the owner of 100,000 rows", times[1].latency(), "of 100 rows "+times[0].latency(), times[1].median()/times[0].median())
	report("first page of a member, who may also own rows anywhere", times[2].latency(), "")
}

func (a docsApp) open(rules string) *canis.Canis {
	return must(canis.Open(background, canis.Config{
		Policy: must(access.ParsePolicy("canis.yaml", []byte(docsPolicy+rules))), DB: a.db, Dialect: a.dialect, Entities: ent.CanisEntities,
		Logger:       slog.New(slog.DiscardHandler),
		Authenticate: func(r *http.Request) (*canis.Identity, error) { return &canis.Identity{UserID: r.URL.RawQuery}, nil },
	}))
}

func (a docsApp) addMembers() {
	site := a.open("roles: {member: {permissions: [doc.read]}}")
	defer site.Close()
	check(site.Sync(site.AsSystem(background)))
	var data strings.Builder
	for tenant := 1; tenant <= 1000; tenant++ {
		fmt.Fprintf(&data, `{"kind":"object","id":"organization:%d"}
			{"kind":"grant","subject":"user:member%[1]d","role":"member","target":"organization:%[1]d"}`+"\n", tenant)
	}
	check(site.Import(site.AsSystem(background), "members.jsonl", strings.NewReader(data.String())))
}

func (a docsApp) page(ctx context.Context) ([]*ent.Doc, error) {
	return a.client.Doc.Query().Order(doc.ByID()).Limit(100).All(ctx)
}

// pageByHand runs as the system, for whom entguard adds nothing to a query.
func (a docsApp) pageByHand(ctx context.Context, condition, user string) ([]*ent.Doc, error) {
	arguments := map[string]string{"tenant": strings.TrimPrefix(user, "member"), "user": user}
	predicate := entsql.P(func(b *entsql.Builder) {
		pieces := strings.Split(condition, "${")
		b.WriteString(pieces[0])
		for _, piece := range pieces[1:] {
			name, rest, _ := strings.Cut(piece, "}")
			b.Arg(arguments[name]).WriteString(rest)
		}
	})
	return a.client.Doc.Query().Where(func(s *entsql.Selector) { s.Where(predicate) }).Order(doc.ByID()).Limit(100).All(ctx)
}

func requireFull(page []*ent.Doc) {
	if len(page) != 100 {
		panic(fmt.Sprint("a page has ", len(page), " rows"))
	}
}

// eachMember makes a call that is for another tenant's member each time.
func eachMember(call func(user string)) func() {
	calls := 0
	return func() {
		calls++
		call(fmt.Sprint("member", 1+calls%tenantsAsked))
	}
}

// compare times a page through ent alone, and through GraphQL with sign-in and the guard.
func (a docsApp) compare(work, rules, byHand string) {
	site := a.open(rules)
	defer site.Close()
	system := site.AsSystem(background)
	type userKey struct{}
	bare := handler.New(docs.NewExecutableSchema(docs.Config{Resolvers: docs.Page(func(ctx context.Context) ([]*ent.Doc, error) {
		return a.pageByHand(system, byHand, fmt.Sprint(ctx.Value(userKey{})))
	})}))
	bare.AddTransport(transport.POST{})
	bare.SetQueryCache(lru.New[*ast.QueryDocument](1))
	unguarded := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		bare.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), userKey{}, r.URL.RawQuery)))
	}))
	defer unguarded.Close()
	guarded := httptest.NewServer(must(site.GraphQL(docs.NewExecutableSchema(docs.Config{Resolvers: docs.Page(a.page)}))))
	defer guarded.Close()
	ask := func(server *httptest.Server, user string) []byte {
		return bytes.TrimSpace(client{url: server.URL + "?" + user}.post(`{ docs { id title status ownerID } }`, nil))
	}

	agree := eachMember(func(user string) {
		ours, theirs := must(a.page(site.AsUser(background, user, ""))), must(a.pageByHand(system, byHand, user))
		requireFull(ours)
		if !slices.EqualFunc(ours, theirs, func(a, b *ent.Doc) bool { return a.ID == b.ID }) || !bytes.Equal(ask(guarded, user), ask(unguarded, user)) {
			panic("the two pages differ for " + user)
		}
	})
	for range tenantsAsked {
		agree()
	}
	times := alternate(500,
		eachMember(func(user string) { must(a.pageByHand(system, byHand, user)) }),
		eachMember(func(user string) { must(a.page(site.AsUser(background, user, ""))) }),
		eachMember(func(user string) { ask(unguarded, user) }),
		eachMember(func(user string) { ask(guarded, user) }),
	)
	compare(work+", through ent", times[1].latency(), "by hand "+times[0].latency(), times[1].median()/times[0].median())
	compare("the same through GraphQL, with the guard", times[3].latency(), "by hand, no guard "+times[2].latency(), times[3].median()/times[2].median())
}
