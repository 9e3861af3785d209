package source_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/canis-graphql/canis/internal/source"
)

func TestSurrogatesMustComeInPairs(t *testing.T) {
	for line, valid := range map[string]bool{
		`"\ud83d\udc15"`: true, `"\uFFFD\n�"`: true, `"\\ud800"`: true,
		`"\ud800"`: false, `"\udc15\ud83d"`: false, `"\\ufffd\ud800"`: false, `{"\ud800":1}`: false, `["\udc00","a"]`: false,
	} {
		if _, err := source.ParseJSON(source.Position{}, []byte(line)); (err == nil) != valid {
			t.Errorf("%s: got %v", line, err)
		}
	}
}

// tokens flattens a node as a json.Decoder would its text.
func tokens(n *source.Node) []string {
	var inner []string
	for _, item := range n.Items {
		inner = append(inner, tokens(item)...)
	}
	for _, entry := range n.Entries {
		inner = append(append(inner, "="+entry.Key), tokens(entry.Value)...)
	}
	switch n.Kind {
	case source.List:
		return slices.Concat([]string{"["}, inner, []string{"]"})
	case source.Map:
		return slices.Concat([]string{"{"}, inner, []string{"}"})
	case source.Text:
		return []string{"=" + n.Text}
	default:
		return []string{"null"}
	}
}

func standardTokens(line []byte) (all []string) {
	decoder := json.NewDecoder(bytes.NewReader(line))
	decoder.UseNumber()
	for token, err := decoder.Token(); err == nil; token, err = decoder.Token() {
		switch token := token.(type) {
		case nil:
			all = append(all, "null")
		case json.Delim:
			all = append(all, token.String())
		default:
			all = append(all, fmt.Sprint("=", token))
		}
	}
	return all
}

func FuzzParseJSON(f *testing.F) {
	for _, seed := range []string{
		`{"kind":"object","id":"user:é","a":[1,-2e3,true,null,{}],"a":"null"}`, ` [ [ ] , "\"\\\/" ] `, `7`, `{"a":}`, `{} {}`,
		`"\ud83d\udc15"`, `"\ud800"`, `"\ufffd"`, "\"\xff\"", ``,
	} {
		f.Add([]byte(seed))
	}
	surrogate := regexp.MustCompile(`(?i)\\ud[89a-f]`)
	f.Fuzz(func(t *testing.T, line []byte) {
		n, err := source.ParseJSON(source.Position{}, line)
		want := standardTokens(line)
		switch {
		case !json.Valid(line) || !utf8.Valid(line):
			if err == nil {
				t.Fatal("accepted what is not JSON")
			}
		case err != nil:
			if !surrogate.Match(line) || !strings.ContainsRune(strings.Join(want, ""), utf8.RuneError) {
				t.Fatalf("refused JSON: %v", err)
			}
		case !slices.Equal(tokens(n), want):
			t.Fatalf("got %q, want %q", tokens(n), want)
		}
	})
}
