package source

import (
	"bytes"
	"errors"
	"io"
	"strconv"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
)

// YAMLLimits bound the work that a YAML file can ask for.
type YAMLLimits struct {
	// Bytes is the size of the file.
	Bytes int
	// Values counts every value, and again each time that an alias repeats it.
	Values int
}

// DefaultYAMLLimits are far above any real policy or scenario.
var DefaultYAMLLimits = YAMLLimits{Bytes: 4 << 20, Values: 1_000_000}

// maxNesting is checked before parsing, whose cost grows with the square of the depth.
const maxNesting = 64

// ParseYAML reads a file of one document. An empty file gives a null node.
func ParseYAML(file string, r io.Reader, limits YAMLLimits) (*Node, error) {
	c := converter{file: file, limits: limits, anchors: map[string]anchor{}}
	tokens := c.tokenize(r)
	if len(c.faults) > 0 {
		return nil, c.faults.Err()
	}
	parsed, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if syntax, ok := errors.AsType[yaml.Error](err); ok {
		c.faults.Addf(c.position(syntax.GetToken()), "not valid YAML: %s", syntax.GetMessage())
	} else {
		c.faults.Check(Position{File: file}, err)
	}
	if err != nil {
		return nil, c.faults.Err()
	}
	root := &Node{Position: Position{File: file, Line: 1}}
	for _, doc := range parsed.Docs {
		if doc.Body == nil || doc.Body.Type() == ast.DirectiveType {
			continue
		}
		if !root.Empty() {
			c.faults.Addf(c.position(doc.Body.GetToken()), "a second YAML document starts here; the file must hold one")
		}
		root = c.convert(doc.Body)
	}
	return root, c.faults.Err()
}

type anchor struct {
	node   *Node
	values int
}

type converter struct {
	file    string
	limits  YAMLLimits
	anchors map[string]anchor
	values  int
	faults  Faults
}

func (c *converter) tokenize(r io.Reader) token.Tokens {
	data, err := io.ReadAll(io.LimitReader(r, int64(c.limits.Bytes)+1))
	c.faults.Check(Position{File: c.file}, err)
	if len(data) > c.limits.Bytes {
		c.faults.Addf(Position{File: c.file}, "the file is larger than the limit of %d bytes", c.limits.Bytes)
		return nil
	}
	var text bytes.Buffer
	for _, line := range Lines(c.file, bytes.NewReader(data), c.limits.Bytes, &c.faults) {
		text.Write(line)
		text.WriteByte('\n')
	}
	tokens := lexer.Tokenize(text.String())
	depth, dashes := 0, 0
	for _, t := range tokens {
		switch t.Type {
		case token.SequenceStartType, token.MappingStartType:
			depth++
		case token.SequenceEndType, token.MappingEndType:
			depth--
		case token.SequenceEntryType, token.MappingKeyType:
			dashes++
		default:
			dashes = 0
		}
		if depth+dashes > maxNesting {
			c.faults.Addf(c.position(t), "values are nested deeper than the limit of %d", maxNesting)
			break
		}
	}
	return tokens
}

func (c *converter) position(t *token.Token) Position {
	if t == nil || t.Position == nil {
		return Position{File: c.file, Line: 1}
	}
	return Position{File: c.file, Line: t.Position.Line}
}

func (c *converter) count(at Position, values int) {
	if c.values <= c.limits.Values {
		if c.values += values; c.values > c.limits.Values {
			c.faults.Addf(at, "with its aliases expanded the file passes the limit of %d values", c.limits.Values)
		}
	}
}

func (c *converter) convert(from ast.Node) *Node {
	if from == nil {
		return &Node{Position: c.position(nil)}
	}
	n := &Node{Position: c.position(from.GetToken())}
	c.count(n.Position, 1)
	switch from := from.(type) {
	case *ast.NullNode:
	case *ast.StringNode:
		n.Kind, n.Text = Text, from.Value
	case *ast.LiteralNode:
		n.Kind, n.Text = Text, from.Value.Value
	case *ast.IntegerNode, *ast.FloatNode, *ast.BoolNode, *ast.InfinityNode, *ast.NanNode:
		n.Kind, n.Text = Text, from.GetToken().Value
	case *ast.SequenceNode:
		n.Kind = List
		for _, item := range from.Values {
			n.Items = append(n.Items, c.convert(item))
		}
	case *ast.MappingNode:
		c.mapping(n, from.Values)
	case *ast.MappingValueNode:
		c.mapping(n, []*ast.MappingValueNode{from})
	case *ast.AnchorNode:
		before := c.values
		n = c.convert(from.Value)
		c.anchors[from.Name.GetToken().Value] = anchor{n, c.values - before}
	case *ast.AliasNode:
		name := from.Value.GetToken().Value
		if found, ok := c.anchors[name]; ok {
			c.count(n.Position, found.values)
			return found.node
		}
		c.faults.Addf(n.Position, `the alias %q names no anchor; if it is a wildcard, quote it: "*"`, "*"+name)
	default:
		c.faults.Addf(n.Position, "this file has no use for a YAML %s; if it is text, quote it", from.Type())
	}
	return n
}

// mapping applies merge keys (<<), under which the mapping's own keys win.
func (c *converter) mapping(n *Node, pairs []*ast.MappingValueNode) {
	n.Kind = Map
	var merged []*Node
	own := map[string]bool{}
	for _, pair := range pairs {
		value := c.convert(pair.Value)
		switch {
		case !pair.Key.IsMergeKey():
			key := c.convert(pair.Key)
			own[key.Text] = true
			n.Entries = append(n.Entries, Entry{Position: key.Position, Key: c.faults.Text(key, "a key"), Value: value})
		case value.Kind == List:
			merged = append(merged, value.Items...)
		default:
			merged = append(merged, value)
		}
	}
	if c.values > c.limits.Values {
		return
	}
	for _, other := range merged {
		for _, entry := range c.faults.Entries(other, "what << merges") {
			if !own[entry.Key] {
				own[entry.Key] = true
				n.Entries = append(n.Entries, entry)
			}
		}
	}
}

// YAML writes the node as a document of its own in which every value stays on its line, so that a reader of that
// document reports the lines of the file that it came from.
func (n *Node) YAML() []byte {
	w := lineKeeper{line: 1}
	w.node(n)
	return w.Bytes()
}

type lineKeeper struct {
	bytes.Buffer
	line int
}

func (w *lineKeeper) write(line int, text string) {
	for ; w.line < line; w.line++ {
		w.WriteString("\n ")
	}
	w.WriteString(text)
}

func (w *lineKeeper) node(n *Node) {
	switch n.Kind {
	case Null:
		w.WriteString("null")
	case Text:
		w.write(n.Line, strconv.Quote(n.Text))
	case List:
		w.WriteString("[")
		for _, item := range n.Items {
			w.node(item)
			w.WriteString(", ")
		}
		w.WriteString("]")
	case Map:
		w.WriteString("{")
		for _, entry := range n.Entries {
			w.write(entry.Line, strconv.Quote(entry.Key)+": ")
			w.node(entry.Value)
			w.WriteString(", ")
		}
		w.WriteString("}")
	}
}
