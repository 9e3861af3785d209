package project

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/internal/cli/adopt"
	"github.com/canis-graphql/canis/internal/cli/adopt/edit"
)

// Wiring is what to add to the app's main, in paragraphs. There are none if the app has it already.
func (p *Project) Wiring(plan *adopt.Plan) []string {
	if p.isWired() {
		return nil
	}
	name := filepath.Base(p.authz)
	paragraphs := []string{`Add this to main, right after ent's migration, and handle each error. Every ent call fails until Open has run.

	site, err := ` + name + `.Open(ctx, client, whoIsCalling) // func(*http.Request) (*canis.Identity, error)
	guarded, err := ` + name + `.Guard(ctx, site, server, schema) // Serve this in place of your gqlgen server.

Call Open in each other program that uses ent, with nil for whoIsCalling.
Give canis.AsSystem(ctx) to the ent calls that no user makes: in sign-in, in middleware before Canis's, and in jobs, seeds and tests.
Put ` + p.middleware() + ` before any other handler that uses ent.
Report-only mode refuses nobody, so keep your own checks and your sign-in middleware until you remove ReportOnly from ` + p.authzFile() + `.`}
	if p.hasGlobalIDs() {
		paragraphs = append(paragraphs, "Your GraphQL ids are not your tables' own, so set DecodeID there.")
	}
	if plan.UsesPrivacy() {
		paragraphs = append(paragraphs, "Check Bypass there. It lifts the filter of every table, so if your own way round ent's privacy rules lifts only some,\n"+
			"the queries that use it must name their tenant.")
	}
	if p.usesSQLite() {
		paragraphs = append(paragraphs, "Open SQLite with _txlock=immediate and a busy timeout, or transactions fail instead of waiting.")
	}
	return paragraphs
}

func (p *Project) middleware() string {
	if p.usesGin() {
		return "site.Middleware, or for gin " + filepath.Base(p.authz) + ".Gin(site),"
	}
	return "site.Middleware"
}

// isWired reports whether the app's own code opens Canis, itself or through the package that is written for that.
func (p *Project) isWired() bool {
	return p.where(func(f *edit.GoFile) bool {
		return filepath.Dir(f.Path) != p.authz && (f.Mentions(canisPath, "Open") || f.MentionsIn(p.authz, "Open"))
	}) != nil
}

var reportsOnly = regexp.MustCompile(`(?m)^[^/\n]*\bReportOnly(Types)?\s*[:=]`)

// enforces errs towards no: any setting of the mode counts, whatever its value.
func (p *Project) enforces() bool {
	return p.isWired() && p.where(func(f *edit.GoFile) bool { return f.Matches(reportsOnly) }) == nil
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
