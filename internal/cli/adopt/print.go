package adopt

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/canis-graphql/canis/internal/model"
)

func call(method string, arguments ...string) string {
	return method + "(" + strings.Join(model.Map(arguments, strconv.Quote), ", ") + ")"
}

// Annotation is what an entity's method Annotations lacks.
type Annotation struct {
	Entity string
	// Lines are the annotation with its comments. There are none if the entity has one already, or if Unknown is set.
	Lines []string
	// Unknown says that the entity needs an annotation, and that there is no guess.
	Unknown bool
	// ListRule, if its entgql.QueryField needs a rule, is entguard's function for it.
	ListRule string
}

// Annotations has one for each entity that lacks something.
func (p *Plan) Annotations() (all []Annotation) {
	for _, e := range p.entities {
		a := Annotation{Entity: e.Name, ListRule: e.listRule, Unknown: !e.annotated() && e.calls == nil}
		if !e.annotated() && e.calls != nil {
			if e.guesses != nil {
				a.Lines = append(a.Lines, "// guess: "+strings.Join(e.guesses, "; "))
			}
			for _, option := range e.options {
				a.Lines = append(a.Lines, "// Perhaps add ."+option)
			}
			a.Lines = append(a.Lines, "entguard."+strings.Join(e.calls, ".")+",")
		}
		if a.Lines != nil || a.ListRule != "" || a.Unknown {
			all = append(all, a)
		}
	}
	return all
}

// AnnotationsText is [Plan.Annotations] for a reader.
func (p *Plan) AnnotationsText() string {
	lines := []string{"# The annotations, for each entity's method Annotations."}
	for _, a := range p.Annotations() {
		lines = append(append(lines, a.Entity), indented(a.Lines)...)
		if a.Unknown {
			lines = append(lines, "  // no guess: it has no id of its own, and links no two objects")
		}
		if a.ListRule != "" {
			lines = append(lines, "  entgql.QueryField().Directives(entguard."+a.ListRule+"()), // Keep any directives that it has.")
		}
	}
	return strings.Join(lines, "\n") + "\n"
}

// Directives are in the order of their files.
func (p *Plan) Directives() []Directive { return p.directives }

// DirectivesText is [Plan.Directives] for a reader.
func (p *Plan) DirectivesText() string {
	var text strings.Builder
	text.WriteString("# The directives, for the GraphQL files.\n")
	for _, d := range p.directives {
		fmt.Fprintf(&text, "%s:%d %s\n  %s\n", d.At.Src.Name, d.At.Line, d.coordinate, strings.TrimSuffix(d.Text+" # "+d.Comment, " # "))
	}
	return text.String()
}
