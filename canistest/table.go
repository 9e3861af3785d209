package canistest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"text/tabwriter"

	"github.com/canis-graphql/canis/internal/server/auth"
)

// Table says who sees what of a query's answer, for a golden file. It has a line for each value that the system gets, and a
// column for each user, from a map of headings to ids. A cell is "yes" for the same value, "-" for none, and otherwise the
// user's own value. The items of a list go by their first field, so select one that tells them apart.
func (a API) Table(t testing.TB, query string, users map[string]string) string {
	t.Helper()
	whole, errs := a.ask(t, auth.Preset{System: true}, query)
	if len(errs) > 0 {
		t.Fatalf("canistest: the query fails for the system: %s", errs)
	}
	headings, paths := slices.Sorted(maps.Keys(users)), whole.paths
	answers := make([]answer, len(headings))
	for i, heading := range headings {
		answers[i], _ = a.ask(t, auth.Preset{UserID: users[heading]}, query)
		for _, path := range answers[i].paths {
			if !slices.Contains(paths, path) {
				paths = append(paths, path)
			}
		}
	}
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\t"+strings.Join(headings, "\t"))
	for _, path := range paths {
		line := path
		for _, own := range answers {
			cell := cmp.Or(own.values[path], "-")
			if own.values[path] != "" && own.values[path] == whole.values[path] {
				cell = "yes"
			}
			line += "\t" + cell
		}
		fmt.Fprintln(table, line)
	}
	_ = table.Flush() // A builder does not fail.
	return text.String()
}

// answer has the values of a response that are not null, as JSON, by their paths.
type answer struct {
	paths  []string
	values map[string]string
}

// ask fails the test on any error but a denial, which would pass for something hidden.
func (a API) ask(t testing.TB, caller auth.Preset, query string) (found answer, denials []string) {
	t.Helper()
	body, _ := json.Marshal(map[string]string{"query": query})
	request := httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/", bytes.NewReader(body))
	request.Header.Set("Content-Type", "application/json")
	recorder := httptest.NewRecorder()
	a.calledBy(caller).ServeHTTP(recorder, request)
	var response struct {
		Data   json.RawMessage
		Errors []struct {
			Message    string
			Extensions struct{ Code string }
		}
	}
	if err := json.Unmarshal(recorder.Body.Bytes(), &response); err != nil {
		t.Fatalf("canistest: the answer to %q is not JSON: %s", caller.UserID, recorder.Body)
	}
	for _, err := range response.Errors {
		if code := err.Extensions.Code; code != "FORBIDDEN" && code != "UNAUTHENTICATED" {
			t.Fatalf("canistest: the query fails for %q: %s", cmp.Or(caller.UserID, "the system, or nobody"), err.Message)
		}
		denials = append(denials, err.Message)
	}
	found.values = map[string]string{}
	found.add("", response.Data)
	return found, denials
}

func (a *answer) add(path string, value json.RawMessage) {
	switch {
	case len(value) == 0 || string(value) == "null":
	case value[0] == '{':
		decoder := json.NewDecoder(bytes.NewReader(value)) // A map would lose the order of the fields.
		_, _ = decoder.Token()
		for decoder.More() {
			name, _ := decoder.Token()
			var field json.RawMessage
			_ = decoder.Decode(&field) // The whole has been decoded once.
			a.add(strings.TrimPrefix(fmt.Sprint(path, ".", name), "."), field)
		}
	case value[0] == '[':
		var items []json.RawMessage
		_ = json.Unmarshal(value, &items)
		seen := map[string]int{}
		for _, item := range items {
			label := labelOf(item)
			seen[label]++
			if seen[label] > 1 {
				label += fmt.Sprint(" #", seen[label])
			}
			a.add(path+"["+label+"]", item)
		}
	default:
		a.paths = append(a.paths, path)
		a.values[path] = string(value)
	}
}

// labelOf is the first value in an item, without its quotes.
func labelOf(item json.RawMessage) string {
	own := answer{values: map[string]string{}}
	own.add("", item)
	if len(own.paths) == 0 {
		return ""
	}
	return strings.Trim(own.values[own.paths[0]], `"`)
}
