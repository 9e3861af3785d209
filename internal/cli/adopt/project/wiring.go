package project

import (
	"slices"
	"strings"

	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/internal/cli/adopt"
	"github.com/canis-graphql/canis/internal/cli/adopt/edit"
)

// Wiring is what to add to the app's main, in paragraphs. There are none if the app opens Canis already.
func (p *Project) Wiring(plan *adopt.Plan) []string {
	if p.where(func(f *edit.GoFile) bool { return f.Mentions("github.com/canis-graphql/canis", "Open") }) != nil {
		return nil
	}
	dialect := "dialect.Postgres"
	if !p.usesPostgres() {
		dialect = "dialect.SQLite"
	}
	config := []string{
		"Policy: policy, DB: db, Dialect: " + dialect + ", Entities: ent.CanisEntities,",
		"ReportOnly:   true, // Canis only logs what it would withhold, until you remove this.",
		"Authenticate: whoIsCalling, // func(*http.Request) (*canis.Identity, error)",
	}
	switch decides := p.where(func(f *edit.GoFile) bool { return f.Calls("DecisionContext") }) != nil; {
	case plan.UsesPrivacy() && !decides:
		config = append(config, "Bypass: skipsPrivacy, // func(context.Context) bool, if the app has a way round its privacy rules")
	case plan.UsesPrivacy():
		config = append(config,
			"Bypass: func(ctx context.Context) bool { // What skips ent's privacy rules acts as the system.",
			"\tdecision, made := privacy.DecisionFromContext(ctx)",
			"\treturn made && decision == nil",
			"},")
	}
	if p.hasGlobalIDs() {
		config = append(config, "DecodeID: decodeID, // func(id string) (typ, key string, err error), as your GraphQL ids are not your tables'")
	}
	paragraphs := []string{`Add this to main, right after ent's migration, and handle each error. db is the *sql.DB of your ent client.
Every ent call fails until it has run.

	text, err := os.ReadFile("` + PolicyFile + `")
	policy, err := access.ParsePolicy("` + PolicyFile + `", text)
	site, err := canis.Open(ctx, canis.Config{
		` + strings.Join(config, "\n\t\t") + `
	})
	err = site.Sync(site.AsSystem(ctx))
	guard, err := site.Guard(schema)
	server.Use(guard) // That is your gqlgen server. Serve site.Middleware(server) in its place.

Report-only mode refuses nobody, so keep your own checks and your sign-in middleware until you enforce.
Give canis.AsSystem(ctx) to the ent calls that no user makes: in whoIsCalling, in middleware before Canis's, and in jobs, seeds and tests.
Put site.Middleware before any other handler that uses ent. Open Canis in each other program that uses ent.`}
	if plan.UsesPrivacy() {
		paragraphs = append(paragraphs, "Bypass lifts the filter of every table. If your own lifts only some, the queries that use it must name their tenant.")
	}
	if p.usesSQLite() {
		paragraphs = append(paragraphs, "Open SQLite with _txlock=immediate and a busy timeout, or transactions fail instead of waiting.")
	}
	return paragraphs
}

// hasGlobalIDs reports whether GraphQL's ID binds to a type of the app's that is no entity's id.
func (p *Project) hasGlobalIDs() bool {
	if p.gqlgen == nil {
		return false
	}
	return slices.ContainsFunc(p.gqlgen.Models["ID"].Model, func(model string) bool {
		return !strings.HasPrefix(model, gqlgenPath) && !slices.ContainsFunc(p.app.Graph.Nodes, func(n *gen.Type) bool {
			return n.HasOneFieldID() && (n.ID.IsUUID() && strings.HasSuffix(model, "UUID") || strings.HasPrefix(model, n.ID.Type.PkgPath+"."))
		})
	})
}
