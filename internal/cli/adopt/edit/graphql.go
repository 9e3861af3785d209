package edit

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/lexer"

	"github.com/canis-graphql/canis/internal/cli/adopt"
)

// tokens are those of a valid schema from some place on, without comments. The last is the end of the file.
type tokens []lexer.Token

// Directives adds and removes rules in the text of the file that they are for.
func Directives(text string, directives []adopt.Directive) (string, error) {
	var all tokens
	for reader := lexer.New(&ast.Source{Input: text}); len(all) == 0 || all[len(all)-1].Kind != lexer.EOF; {
		token, err := reader.ReadToken()
		if err != nil {
			return "", err
		}
		if token.Kind != lexer.Comment {
			all = append(all, token)
		}
	}
	var changes []change
	for _, d := range directives {
		name := slices.IndexFunc(all, func(t lexer.Token) bool { return t.Pos.Start >= d.At.Start && t.Kind == lexer.Name })
		if d.Remove {
			last := all[len(all)-len(all[name+1:].afterArguments())-1]
			changes = append(changes, removal(text, skipRunes(text, 0, all[name-1].Pos.Start), skipRunes(text, 0, last.Pos.End)))
			continue
		}
		rest := all[name+1:].afterHead(d.OnType)
		end := skipRunes(text, 0, all[len(all)-len(rest)-1].Pos.End)
		endsLine := strings.TrimSpace(text[end:lineEnd(text, end)]) == ""
		switch {
		case !d.OnType && endsLine && strings.HasPrefix(d.Text, "@can"):
			changes = append(changes, insertion(end, "\n"+indentAt(text, skipRunes(text, 0, all[name].Pos.Start))+"  "+d.Text+" # "+d.Comment))
		case endsLine && d.Comment != "":
			changes = append(changes, insertion(end, " "+d.Text+" # "+d.Comment))
		default:
			changes = append(changes, insertion(end, " "+d.Text))
		}
	}
	return apply(text, changes), nil
}

// afterHead skips, from after the name of a type or a field, to where one more directive can stand.
func (t tokens) afterHead(onType bool) tokens {
	if onType {
		for t[0].Kind == lexer.Name && t[0].Value == "implements" || t[0].Kind == lexer.Amp {
			t = t[1:].skip(lexer.Amp)[1:]
		}
	} else {
		t = t.afterArguments()[1:].skip(lexer.BracketL)[1:].skip(lexer.Bang, lexer.BracketR)
	}
	for t[0].Kind == lexer.At {
		t = t[2:].afterArguments()
	}
	return t
}

func (t tokens) skip(kinds ...lexer.Type) tokens {
	for slices.Contains(kinds, t[0].Kind) {
		t = t[1:]
	}
	return t
}

func (t tokens) afterArguments() tokens {
	if t[0].Kind != lexer.ParenL {
		return t
	}
	for t = t[1:]; t[0].Kind != lexer.ParenR; {
		if t[0].Kind == lexer.ParenL {
			t = t.afterArguments()
		} else {
			t = t[1:]
		}
	}
	return t[1:]
}
