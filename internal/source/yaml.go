package source

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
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

// ParseYAML reads a file of one document. An empty file gives a null node.
func ParseYAML(file string, r io.Reader, limits YAMLLimits) (*Node, error) {
	c := converter{file: file, limits: limits, anchors: map[*yaml.Node]anchor{}}
	text := c.read(r)
	root := &Node{Position: Position{File: file, Line: 1}}
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); len(c.faults) == 0; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			c.syntaxFault(err, text)
		} else if next := c.convert(document.Content[0]); root.Empty() {
			root = next
		} else if !next.Empty() {
			c.faults.Addf(next.Position, "a second YAML document starts here; the file must hold one")
		}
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
	anchors map[*yaml.Node]anchor
	values  int
	faults  Faults
}

func (c *converter) read(r io.Reader) []byte {
	data, err := io.ReadAll(io.LimitReader(r, int64(c.limits.Bytes)+1))
	c.faults.Check(Position{File: c.file}, err)
	if len(data) > c.limits.Bytes {
		c.faults.Addf(Position{File: c.file}, "the file is larger than the limit of %d bytes", c.limits.Bytes)
		return nil
	}
	var text []byte
	for _, line := range Lines(c.file, bytes.NewReader(data), c.limits.Bytes, &c.faults) {
		text = append(append(text, line...), '\n')
	}
	return text
}

var (
	syntaxError   = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)
	unknownAnchor = regexp.MustCompile(`unknown anchor '(.*)' referenced`)
)

// syntaxFault digs the line out of the parser's message, which is the only place that has it.
func (c *converter) syntaxFault(err error, text []byte) {
	parts := syntaxError.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(parts[1])
	message := parts[2]
	if name := unknownAnchor.FindStringSubmatch(message); name != nil {
		before, _, _ := bytes.Cut(text, []byte("*"+name[1]))
		line = bytes.Count(before, []byte("\n")) + 1
	}
	if strings.Contains(message, "alphabetic or numeric") {
		message += `; a wildcard on its own needs quotes: "*"`
	}
	c.faults.Addf(Position{File: c.file, Line: max(line, 1)}, "not valid YAML: %s", message)
}

func (c *converter) count(at Position, values int) {
	if c.values <= c.limits.Values {
		if c.values += values; c.values > c.limits.Values {
			c.faults.Addf(at, "with its aliases expanded the file passes the limit of %d values", c.limits.Values)
		}
	}
}

func (c *converter) convert(from *yaml.Node) *Node {
	n, before := &Node{Position: Position{File: c.file, Line: from.Line}}, c.values
	c.count(n.Position, 1)
	switch {
	case from.Style&yaml.TaggedStyle != 0 && from.Tag != "!!str":
		c.faults.Addf(n.Position, "this file has no use for the YAML tag %s; if it is text, quote it", from.Tag)
	case from.Kind == yaml.AliasNode:
		found, finished := c.anchors[from.Alias]
		if finished {
			c.count(n.Position, found.values)
			return found.node
		}
		c.faults.Addf(n.Position, "the alias *%s lies inside its own anchor", from.Value)
	case from.Kind == yaml.SequenceNode:
		n.Kind = List
		for _, item := range from.Content {
			n.Items = append(n.Items, c.convert(item))
		}
	case from.Kind == yaml.MappingNode:
		c.mapping(n, from.Content)
	case from.Tag != "!!null":
		n.Kind, n.Text = Text, from.Value
	}
	if from.Anchor != "" {
		c.anchors[from] = anchor{n, c.values - before}
	}
	return n
}

// mapping applies merge keys (<<), under which the mapping's own keys win.
func (c *converter) mapping(n *Node, content []*yaml.Node) {
	n.Kind = Map
	var merged []*Node
	own := map[string]bool{}
	for i := 0; i+1 < len(content); i += 2 {
		key, value := c.convert(content[i]), c.convert(content[i+1])
		switch {
		case content[i].Tag != "!!merge":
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
