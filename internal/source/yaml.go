package source

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"sort"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

// YAMLLimits bound the work that a YAML file can ask for.
type YAMLLimits struct {
	// Bytes is the size of the file, and of its text with the aliases expanded.
	Bytes int
	// Values counts every value, and again each time that an alias repeats it.
	Values int
}

// DefaultYAMLLimits are far above any real policy or scenario.
var DefaultYAMLLimits = YAMLLimits{Bytes: 4 << 20, Values: 1_000_000}

// ParseYAML reads a file of one document. An empty file gives a null node. The warnings are of what is valid, but misleads.
func ParseYAML(file string, r io.Reader, limits YAMLLimits) (root *Node, warnings Faults, err error) {
	c := converter{file: file, limits: limits, anchors: map[*yaml.Node]anchor{}, bareTags: map[place]bool{}}
	text := c.read(r)
	root = &Node{Position: Position{File: file, Line: 1}}
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); len(c.faults) == 0; {
		var document yaml.Node
		err := decoder.Decode(&document)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			c.syntaxFault(err, text)
			break
		}
		next := c.convert(document.Content[0])
		if root.Empty() {
			root = next
		} else if !next.Empty() {
			c.faults.Addf(next.Position, "a second YAML document starts here; the file must hold one")
		}
	}
	return root, c.warnings, c.faults.Err()
}

type anchor struct {
	node *Node
	size YAMLLimits
}

type converter struct {
	file    string
	limits  YAMLLimits
	anchors map[*yaml.Node]anchor
	size    YAMLLimits // So far.
	// bareTags has the places at which a value, if one starts there, has the tag "!". The parser keeps no trace of that.
	bareTags         map[place]bool
	faults, warnings Faults
}

// place counts from 1, and its column is in characters.
type place struct{ line, column int }

// bareTag finds a "!" that stands alone, with the anchor before it if there is one.
var bareTag = regexp.MustCompile(`(&[\w-]+\s+)?!(\s|$)`)

func (c *converter) findBareTags(number int, line []byte) {
	column, counted := 1, 0
	for _, found := range bareTag.FindAllIndex(line, -1) {
		column += utf8.RuneCount(line[counted:found[0]])
		counted = found[0]
		c.bareTags[place{number, column}] = true
	}
}

func (c *converter) read(r io.Reader) []byte {
	data, err := io.ReadAll(io.LimitReader(r, int64(c.limits.Bytes)+1))
	c.faults.Check(Position{File: c.file}, err)
	if len(data) > c.limits.Bytes {
		c.faults.Addf(Position{File: c.file}, "the file is larger than the limit of %d bytes", c.limits.Bytes)
		return nil
	}
	var text []byte
	for at, line := range Lines(c.file, bytes.NewReader(data), c.limits.Bytes, &c.faults) {
		if found := unprintable.Find(line); found != nil {
			c.faults.Addf(at, "not valid YAML: the character %+q is allowed only as an escape in double quotes", found)
		}
		c.findBareTags(at.Line, line)
		text = append(append(text, line...), '\n')
	}
	return text
}

var (
	// unprintable is what the parser refuses without naming a line, or takes for a line break that no editor shows.
	unprintable = regexp.MustCompile(`[\x00-\x08\x0b-\x1f\x7f-\x9f\x{2028}\x{2029}\x{fffe}\x{ffff}]`)
	errorPrefix = regexp.MustCompile(`^yaml: (line \d+: )?`)
)

// syntaxError returns the parser's complaint about a text, or "".
func syntaxError(text []byte) string {
	// On the first line the parser words the same complaint differently, so nothing is put there.
	for decoder := yaml.NewDecoder(io.MultiReader(strings.NewReader("\n"), bytes.NewReader(text))); ; {
		if err := decoder.Decode(new(yaml.Node)); errors.Is(err, io.EOF) {
			return ""
		} else if err != nil {
			return err.Error()
		}
	}
}

// syntaxFault reports the first line at which the text so far gives the same error. The line that the parser names is
// often the start of the enclosing block, and for some faults it names none.
func (c *converter) syntaxFault(err error, text []byte) {
	ends := []int{0}
	for line := range bytes.Lines(text) {
		ends = append(ends, ends[len(ends)-1]+len(line))
	}
	whole := syntaxError(text)
	line := sort.Search(len(ends)-1, func(i int) bool { return syntaxError(text[:ends[i]]) == whole })
	message := errorPrefix.ReplaceAllString(err.Error(), "")
	message += hint(message, text[:ends[line]])
	c.faults.Addf(Position{File: c.file, Line: max(line, 1)}, "not valid YAML: %s", message)
}

var (
	endsWithTabIndent = regexp.MustCompile(`(^|\n) *\t.*\n$`)
	endsWithFence     = regexp.MustCompile("(^|\n)```.*\n$")
)

// hint names a likely cause that the parser's message does not. The text ends with the line that is at fault.
func hint(message string, text []byte) string {
	beforeSpace, _, hasSpace := bytes.Cut(text, []byte(":\u00a0"))
	switch {
	case strings.Contains(message, "alphabetic or numeric"):
		return `; a wildcard on its own needs quotes: "*"`
	case endsWithTabIndent.Match(text):
		return "; indent with spaces, not tabs"
	case endsWithFence.Match(text):
		return "; take out the lines with ```, which are Markdown's"
	case hasSpace:
		return fmt.Sprintf("; line %d has a no-break space after a colon, where a plain one is needed", 1+bytes.Count(beforeSpace, []byte("\n")))
	}
	return ""
}

func (c *converter) tooLarge() bool {
	return c.size.Values > c.limits.Values || c.size.Bytes > c.limits.Bytes
}

func (c *converter) count(at Position, more YAMLLimits) {
	if c.tooLarge() {
		return
	}
	c.size.Values += more.Values
	c.size.Bytes += more.Bytes
	if c.tooLarge() {
		c.faults.Addf(at, "with its aliases expanded the file passes the limit of %d values or %d bytes", c.limits.Values, c.limits.Bytes)
	}
}

func (c *converter) convert(from *yaml.Node) *Node {
	n := &Node{Position: Position{File: c.file, Line: from.Line}}
	before := c.size
	c.count(n.Position, YAMLLimits{Values: 1, Bytes: len(from.Value)})
	if c.bareTags[place{from.Line, from.Column}] {
		c.warnings.Addf(n.Position, `YAML drops a ! that stands alone, so it negates nothing: in a condition write not: {…}, and put quotes around text`)
	}
	switch {
	case from.Style&yaml.TaggedStyle != 0 && from.Tag != "!!str":
		c.faults.Addf(n.Position, "this file has no use for the YAML tag %s; if it is text, quote it", from.Tag)
	case from.Kind == yaml.AliasNode:
		found, finished := c.anchors[from.Alias]
		if finished {
			c.count(n.Position, found.size)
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
	default:
		n.Blank = from.Value == ""
	}
	if from.Anchor != "" {
		c.anchors[from] = anchor{n, YAMLLimits{Values: c.size.Values - before.Values, Bytes: c.size.Bytes - before.Bytes}}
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
	if c.tooLarge() {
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
		w.write(n.Line, "null")
	case Text:
		w.write(n.Line, strconv.Quote(n.Text))
	case List:
		w.write(n.Line, "[")
		for _, item := range n.Items {
			w.node(item)
			w.WriteString(", ")
		}
		w.WriteString("]")
	case Map:
		w.write(n.Line, "{")
		for _, entry := range n.Entries {
			// The question mark lifts YAML's limit on the length of a key.
			w.write(entry.Line, "? "+strconv.Quote(entry.Key)+" : ")
			if !entry.Value.Blank {
				w.node(entry.Value)
			}
			w.WriteString(", ")
		}
		w.WriteString("}")
	}
}
