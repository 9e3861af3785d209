// Package sqltree writes SQL as a tree of fragments. A fragment carries its arguments, and a joined condition its brackets, so
// any fragment can be used anywhere, twice, or not at all. Arguments are numbered only when the whole tree is written out.
//
// A template must be a constant, so users' text can enter only as an argument. All that differs between the two databases is
// in a Dialect. Nothing here opens a connection.
package sqltree

import (
	"strconv"
	"strings"
)

// Fragment is a piece of SQL with its arguments.
type Fragment interface{ write(w writer) }

// writer takes a tree from left to right.
type writer interface {
	text(string)
	argument(*argument)
}

// literal is not exported, so only a constant converts to it.
type literal string

// SQL puts a part in place of each ? in a template. Join conditions with And and Or, and not in a template.
func SQL(template literal, parts ...Fragment) Fragment {
	if strings.Count(string(template), "?") != len(parts) {
		panic("sqltree: the parts do not match the template " + template)
	}
	return positional{string(template), parts}
}

type positional struct {
	template string
	parts    []Fragment
}

func (p positional) write(w writer) {
	rest := p.template
	for _, part := range p.parts {
		var before string
		before, rest, _ = strings.Cut(rest, "?")
		w.text(before)
		part.write(w)
	}
	w.text(rest)
}

// Parts are fragments by name.
type Parts map[string]Fragment

// Format is SQL for a long template, in which each ${name} stands for that part.
func Format(template literal, parts Parts) Fragment { return named{string(template), parts} }

type named struct {
	template string
	parts    Parts
}

func (n named) write(w writer) {
	for rest := n.template; rest != ""; {
		before, after, found := strings.Cut(rest, "${")
		w.text(before)
		if !found {
			return
		}
		var name string
		name, rest, _ = strings.Cut(after, "}")
		if n.parts[name] == nil {
			panic("sqltree: the template has no part named " + name)
		}
		n.parts[name].write(w)
	}
}

// Join puts a separator between some parts.
func Join(separator literal, parts ...Fragment) Fragment { return joined{string(separator), parts} }

// List joins parts with commas.
func List(parts ...Fragment) Fragment { return Join(", ", parts...) }

type joined struct {
	separator string
	parts     []Fragment
}

func (j joined) write(w writer) {
	for i, part := range j.parts {
		if i > 0 {
			w.text(j.separator)
		}
		part.write(w)
	}
}

// Arg is a value that is sent apart from the text.
func Arg(value any) Fragment { return &argument{value: value} }

type argument struct {
	value any
	// listed is how many values it has, if it is a list.
	listed int
}

func (a *argument) write(w writer) { w.argument(a) }

// Trusted is SQL that Canis or ent has made, such as a qualified column. It must hold no user's text.
type Trusted string

func (t Trusted) write(w writer) { w.text(string(t)) }

// Null is SQL's NULL.
const Null = Trusted("NULL")

// Name quotes the name of a table or a column.
func Name(identifier string) Trusted {
	return Trusted(`"` + strings.ReplaceAll(identifier, `"`, `""`) + `"`)
}

// Number is an integer in the statement's text.
func Number[N int | int64](n N) Fragment { return Trusted(strconv.FormatInt(int64(n), 10)) }

// quoted is a string in the statement's text. It is for Canis's own, which have no backslash.
func quoted(text string) Fragment { return Trusted("'" + strings.ReplaceAll(text, "'", "''") + "'") }
