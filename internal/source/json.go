package source

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

// ParseJSON reads one line of JSON Lines.
func ParseJSON(at Position, line []byte) (*Node, error) {
	if !utf8.Valid(line) {
		return nil, errors.New(notText)
	}
	if !json.Valid(line) {
		return nil, fmt.Errorf("this line is not one JSON value: %w", json.Unmarshal(line, new(json.RawMessage)))
	}
	// encoding/json would fold the case of keys and let the last of two win, so the tree is built here.
	p := jsonParser{at: at, rest: line}
	n := p.value()
	return n, p.err
}

// ParseJSONValues reads JSON values that follow each other, and may each span lines. The text starts at a position.
// It stops at the first fault.
func ParseJSONValues(at Position, text []byte, faults *Faults) (values []*Node) {
	p := jsonParser{at: at, rest: bytes.TrimRight(text, " \t\r\n")}
	for len(p.rest) > 0 {
		decoder := json.NewDecoder(bytes.NewReader(p.rest))
		if decoder.Decode(new(json.RawMessage)) != nil {
			// Unlike the decoder, this says where text that ends too soon does.
			err := json.Unmarshal(p.rest, new(json.RawMessage))
			if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
				p.at.Line += bytes.Count(p.rest[:max(syntax.Offset-1, 0)], []byte("\n"))
			}
			faults.Addf(p.at, "not valid JSON: %v", err)
			break
		}
		after := p.rest[decoder.InputOffset():]
		p.rest = p.rest[:decoder.InputOffset()]
		n := p.value()
		if !faults.Check(p.errAt, p.err) {
			break
		}
		values, p.rest = append(values, n), after
	}
	return values
}

// jsonParser walks text that is known to be valid.
type jsonParser struct {
	at    Position
	rest  []byte
	err   error
	errAt Position
}

func (p *jsonParser) next() byte {
	for strings.IndexByte(" \t\r\n,:", p.rest[0]) >= 0 {
		if p.rest[0] == '\n' {
			p.at.Line++
		}
		p.rest = p.rest[1:]
	}
	return p.rest[0]
}

func (p *jsonParser) take(n int) []byte {
	taken := p.rest[:n]
	p.rest = p.rest[n:]
	return taken
}

func (p *jsonParser) value() *Node {
	first := p.next()
	n := &Node{Position: p.at, Kind: Text}
	switch first {
	case '{':
		n.Kind = Map
		for p.take(1); p.next() != '}'; {
			at := p.at
			n.Entries = append(n.Entries, Entry{Position: at, Key: p.text(), Value: p.value()})
		}
		p.take(1)
	case '[':
		n.Kind = List
		for p.take(1); p.next() != ']'; {
			n.Items = append(n.Items, p.value())
		}
		p.take(1)
	case '"':
		n.Text, n.Quoted = p.text(), true
	default:
		end := bytes.IndexAny(p.rest, " \t\r\n,]}")
		if end < 0 {
			end = len(p.rest)
		}
		n.Text = string(p.take(end))
		if n.Text == "null" {
			n.Kind, n.Text = Null, ""
		}
	}
	return n
}

var escape = regexp.MustCompile(`(?i)\\(ufffd|.)`)

func (p *jsonParser) text() string {
	end, escaped := 1, false
	for ; p.rest[end] != '"'; end++ {
		if p.rest[end] == '\\' {
			end++
			escaped = true
		}
	}
	quoted := p.take(end + 1)
	if !escaped {
		return string(quoted[1:end])
	}
	var text string
	_ = json.Unmarshal(quoted, &text)
	// Half a surrogate pair decodes to U+FFFD, which would make two different ids one.
	written := bytes.Count(quoted, []byte(string(utf8.RuneError)))
	for _, found := range escape.FindAll(quoted, -1) {
		if len(found) == len(`\ufffd`) {
			written++
		}
	}
	if strings.Count(text, string(utf8.RuneError)) != written {
		p.err, p.errAt = errors.New(`a \u escape on this line is half of a surrogate pair`), p.at
	}
	return text
}
