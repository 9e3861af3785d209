package source_test

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/source"
)

func parseYAML(text string) (*source.Node, error) {
	root, _, err := source.ParseYAML("f", strings.NewReader(text), source.DefaultYAMLLimits)
	return root, err
}

const cleanYAML = `# A comment

base: &base {a: 007, b: no}
more:
  <<: *base
  a: é🐕
list:
  - ~
  - |
    two
    lines
`

func TestEverySpellingGivesTheSameYAML(t *testing.T) {
	want, err := parseYAML(cleanYAML)
	if err != nil {
		t.Fatal(err)
	}
	const values = "{ =base { =a =007 =b =no } =more { =a =é🐕 =b =no } =list [ null =two\nlines\n ] }"
	if got := strings.Join(tokens(want), " "); got != values || want.Get("more").Get("a").Line != 6 {
		t.Fatalf("got %q", got)
	}
	for name, text := range spellings(t, cleanYAML) {
		if got, err := parseYAML(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %q, %v", name, tokens(got), err)
		}
	}
}

func aliasBomb(first, level string) string {
	text := "a0: &a0 " + first + "\n"
	for i := 1; i < 40; i++ {
		text += fmt.Sprintf("a%d: &a%d "+level+"\n", i, i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 9))
	}
	return text
}

func TestYAMLFaultsNameTheirLine(t *testing.T) {
	for name, c := range map[string]struct{ text, at, says string }{
		"indentation":     {"\na:\n  b: 1\n  c:\n    d: 1\n   e: 2\nf: 1\n", "f:6:", "not valid YAML"},
		"open list":       {"a: 1\nb: [1, 2\nc: 3\nd: 4\n", "f:2:", "not valid YAML"},
		"open first line": {"b: [1, 2\nc: 3\nd: 4\n", "f:1:", "not valid YAML"},
		"open quote":      {"a: 1\nb: \"x\nc: 3\n", "f:2:", "not valid YAML"},
		"tab":             {"a:\n  b: 1\n\tc: 2\n", "f:3:", "indent with spaces"},
		"no-break space":  {"a:\u00a01\nb: 2\n", "f:2:", "line 1 has a no-break space"},
		"fence":           {"```yaml\na: 1\n```\n", "f:1:", "Markdown"},
		"bare wildcard":   {"a: 1\nb: [*]\n", "f:2:", `needs quotes: "*"`},
		"unknown alias":   {"# *x\na: 1\nb: *x\nc: 1\n", "f:3:", "unknown anchor"},
		"control":         {"a: 1\nb: \x1b\n", "f:2:", `"\x1b"`},
		"Latin-1":         {"a: 1\nb: \xe9\n", "f:2:", "not valid UTF-8"},
		"lone surrogate":  {"a: 1\nb: \"\\ud800\"\n", "f:2:", "invalid Unicode"},
		"tag":             {"a: 1\nb: !!binary aGk=\n", "f:2:", "!!binary"},
		"own anchor":      {"a: &a\n  - *a\n", "f:2:", "inside its own anchor"},
		"two documents":   {"a: 1\n---\nb: 2\n", "f:3:", "second YAML document"},
		"list bomb":       {aliasBomb("x", "[%s]"), "f:7:", "aliases expanded"},
		"merge bomb":      {aliasBomb("{k: v}", "{<<: [%s]}"), "f:7:", "aliases expanded"},
		"text bomb":       {aliasBomb(strings.Repeat("x", 100_000), "[%s]"), "f:3:", "aliases expanded"},
		"large file":      {strings.Repeat("#", source.DefaultYAMLLimits.Bytes+1), "f: ", "larger than the limit"},
	} {
		_, err := parseYAML(c.text)
		if got := fmt.Sprint(err); !strings.HasPrefix(got, c.at) || !strings.Contains(got, c.says) || strings.Contains(got, "\n") {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestMendReportsKeysAndReadsOn(t *testing.T) {
	root, err := parseYAML("name: a\nparnt: b\nname: c\ncomment: d\n")
	if err != nil {
		t.Fatal(err)
	}
	var faults source.Faults
	mended := faults.FixKeys(root, "it", "name", "parent")
	const want = `f:2: it: unknown key "parnt" (did you mean "parent"?)
f:3: it has the key "name" twice (first on line 1)
f:4: it: unknown key "comment" (did you mean "parent"?)`
	if got := fmt.Sprint(faults.Err()); got != want {
		t.Error(got)
	}
	if faults.Text(mended.Get("parent"), "parent") != "b" || root.Get("parent") != nil {
		t.Errorf("got %q from %q", tokens(mended), tokens(root))
	}
}

func linesOf(n *source.Node) []int {
	lines := []int{n.Line}
	for _, item := range n.Items {
		lines = append(lines, linesOf(item)...)
	}
	for _, entry := range n.Entries {
		lines = append(append(lines, entry.Line), linesOf(entry.Value)...)
	}
	return lines
}

func TestRewrittenYAMLKeepsItsLines(t *testing.T) {
	root, err := parseYAML("x: 1\n\npart:\n  a:\n    - b\n    -\n    - [c]\n\n  d:\n    e: |\n      f\n      g\n  h: i\n")
	if err != nil {
		t.Fatal(err)
	}
	part := root.Get("part")
	again, err := parseYAML(string(part.YAML()))
	if err != nil || !slices.Equal(linesOf(again), linesOf(part)) {
		t.Errorf("got %v, %v; want %v", linesOf(again), err, linesOf(part))
	}
}

func FuzzParseYAML(f *testing.F) {
	for _, seed := range []string{
		cleanYAML, "", "a: [", "a: &a [*a]", "? [a]\n: b", "--- a\n--- b", "\"<<\": !!str ~", "\xff\xfea\x00", `a: "\e\L\0"`,
		"? " + strings.Repeat("k", 1100) + "\n: v", aliasBomb("x", "[%s]"),
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		root, _, err := source.ParseYAML("f", bytes.NewReader(text), source.YAMLLimits{Bytes: 1 << 16, Values: 5000})
		if err != nil {
			if faults, ok := errors.AsType[source.Faults](err); !ok || faults[0].File != "f" {
				t.Fatalf("no place in %v", err)
			}
			return
		}
		again, err := parseYAML(string(root.YAML()))
		if err != nil || !slices.Equal(tokens(again), tokens(root)) {
			t.Fatalf("%q came back as %q, %v", tokens(root), tokens(again), err)
		}
	})
}
