package entguard

import (
	_ "embed"
	"fmt"
	"path/filepath"
	"text/template"

	"entgo.io/ent/entc"
	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/graph/viewerapi"
)

// Extension is the entc extension.
type Extension struct {
	entc.DefaultExtension
	// SchemaPath, if set, is where to write the piece of GraphQL schema that gives an app the directives, viewer and
	// switchProfile.
	SchemaPath string
	// Prefix, such as Canis, goes before the name of each type and field that Canis adds, for an app that has its own
	// Viewer or Profile.
	Prefix string
	// CheckWrites makes each write by a viewer need its type's create, update or delete, unless the rule of the mutation has checked
	// the row or its parent.
	CheckWrites bool
	// PublicNodes makes [SchemaHook] open node and nodes to callers who are not signed in. They get what the policy's anybody role may read.
	PublicNodes bool
}

// settings carries those to the templates and to SchemaHook.
type settings struct {
	Prefix      string
	CheckWrites bool
	PublicNodes bool
}

func (settings) Name() string { return "CanisSettings" }

// Annotations implements entc.Extension.
func (e Extension) Annotations() []entc.Annotation {
	return []entc.Annotation{settings{Prefix: e.Prefix, CheckWrites: e.CheckWrites, PublicNodes: e.PublicNodes}}
}

func settingsOf(g *gen.Graph) settings {
	found, _ := decode[settings](g.Annotations, settings{}.Name())
	return found
}

//go:embed canis.tmpl
var templates string

// Templates implements entc.Extension.
func (Extension) Templates() []*gen.Template {
	funcs := template.FuncMap{
		"canisDescribe": describe,
	}
	return []*gen.Template{gen.MustParse(gen.NewTemplate("canis").Funcs(funcs).Parse(templates))}
}

// Hooks implements entc.Extension.
func (e Extension) Hooks() []gen.Hook {
	return []gen.Hook{func(next gen.Generator) gen.Generator {
		return gen.GenerateFunc(func(g *gen.Graph) error {
			if _, err := describe(g); err != nil {
				return err
			}
			if _, err := viewerapi.Prefixed(e.Prefix); err != nil {
				return fmt.Errorf("entguard: %w", err)
			}
			if err := next.Generate(g); err != nil {
				return err
			}
			if err := correctEntImport(filepath.Join(g.Target, "client.go")); err != nil {
				return err
			}
			return reroute(g)
		})
	}}
}

// Options implements entc.Extension.
func (e Extension) Options() []entc.Option {
	shipSchema := func(next gen.Generator) gen.Generator {
		return gen.GenerateFunc(func(g *gen.Graph) error {
			if err := next.Generate(g); err != nil || e.SchemaPath == "" {
				return err
			}
			if err := ship(e.SchemaPath, e.Prefix); err != nil {
				return fmt.Errorf("entguard: %w", err)
			}
			return nil
		})
	}
	// The first hook ends last, when entgql has written its file, in whichever order the extensions are listed.
	return []entc.Option{func(config *gen.Config) error {
		config.Hooks = append([]gen.Hook{shipSchema}, config.Hooks...)
		return nil
	}}
}
