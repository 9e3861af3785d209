package together_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// A judge compares one world's answers with the reference's.
type judge struct {
	t         *testing.T
	reference *reference
	// without has, for each of the features, the reference of the world without it.
	without []*reference
	seen    *tally
	// noted has the features that have mattered in this world and the events of its trials, and failures how often each family has failed in it.
	noted    map[event]bool
	failures map[string]int
	// stage starts the text of each failure.
	stage string
}

func newJudge(t *testing.T, w *world, seen *tally) *judge {
	j := &judge{t: t, reference: newReference(w), seen: seen, noted: map[event]bool{}, failures: map[string]int{}}
	for _, f := range features {
		other := w.copy()
		f.remove(other)
		j.without = append(j.without, newReference(other))
	}
	return j
}

// lacking returns the reference of the world without a feature.
func (j *judge) lacking(name string) *reference {
	return j.without[slices.IndexFunc(features, func(f feature) bool { return f.name == name })]
}

// A visit is one caller trying one family.
type visit struct {
	dice
	*judge
	site   *openedSite
	world  *world
	family string
	// number is the caller's place among the world's.
	number int
	// pending are the fields that the next request will ask.
	pending []pendingField
}

type pendingField struct {
	text  string
	check func(answer)
}

// An expectation gives the right answer, by any reference and its version of the caller.
type expectation func(r *reference, me asker) any

// refused is the answer when a field's rule is not met.
const refused = "refused"

func (v *visit) me() asker { return asker{caller: v.world.callers[v.number]} }

// want compares an answer with the reference's. Lists are compared as sets.
func (v *visit) want(question string, got any, expected expectation) {
	v.t.Helper()
	if want := v.expect(expected); wording(got) != wording(want) {
		v.fail("%s\n got %s\nwant %s", question, wording(got), wording(want))
	}
}

// expect returns the reference's answer, and notes the features that have mattered to it.
func (v *visit) expect(expected expectation) any {
	want := expected(v.reference, v.me())
	v.seen.add(compared(v.family))
	for i, other := range v.without {
		e := mattered(features[i].name, v.family)
		if !v.noted[e] && features[i].lists(v.family) && wording(expected(other, asker{caller: other.callers[v.number]})) != wording(want) {
			v.noted[e] = true
			v.seen.add(e)
		}
	}
	return want
}

func (v *visit) noteIf(happened bool, e event) {
	if happened {
		v.seen.add(e)
	}
}

func wording(value any) string {
	if list, ok := value.([]string); ok {
		return fmt.Sprint(slices.Sorted(slices.Values(list)))
	}
	return fmt.Sprint(value)
}

// fail reports the first few failures of a family, since one fault usually shows in many answers.
func (v *visit) fail(format string, args ...any) {
	v.t.Helper()
	v.failures[v.family]++
	if v.failures[v.family] <= *failuresShown {
		v.t.Errorf("%s%s, caller %d (%s): %s", v.stage, v.family, v.number, v.me().subject, fmt.Sprintf(format, args...))
	}
}

// ask adds a root field to the next request.
func (v *visit) ask(field string, check func(answer)) {
	v.pending = append(v.pending, pendingField{field, check})
}

// send asks the pending fields of an endpoint, in one request.
func (v *visit) send(path string) {
	fields := v.pending
	v.pending = nil
	if len(fields) == 0 {
		return
	}
	var query strings.Builder
	for i, f := range fields {
		fmt.Fprintf(&query, "f%d: %s\n", i, f.text)
	}
	response := v.site.client(v.number, path).Do("{" + query.String() + "}")
	if response.Status != http.StatusOK || response.Data == nil {
		v.fail("%s\ngave %d %s", &query, response.Status, response.Body)
		return
	}
	for i, f := range fields {
		f.check(v.answerTo(f.text, fmt.Sprint("f", i), response))
	}
}

// An answer is what one root field has got.
type answer struct {
	question string
	// failure is refused, another error of the field itself, or "".
	failure string
	value   any
}

func (v *visit) answerTo(question, alias string, response apitest.Response) answer {
	data, _ := response.Data.(map[string]any)
	a := answer{question: question, value: data[alias]}
	for _, err := range response.Errors {
		if len(err.Path) > 0 && err.Path[0] != alias {
			continue
		}
		code := err.Extensions["code"]
		switch isRefusal := code == "FORBIDDEN" || code == "UNAUTHENTICATED"; {
		case isRefusal && len(err.Path) == 1:
			a.failure = refused
		case len(err.Path) == 1:
			a.failure = fmt.Sprint(code, ": ", err.Message)
		case !isRefusal:
			v.fail("%s\ngave %v at %v: %s", question, code, err.Path, err.Message)
		}
	}
	return a
}

// texts lists the values at a dotted path, without nulls.
func (a answer) texts(path string) []string {
	values := apitest.Response{Data: map[string]any{"it": a.value}}.At(strings.TrimSuffix("it."+path, "."))
	return filter(values, func(text string) bool { return text != "null" })
}

// text is the one value at a path, or "".
func (a answer) text(path string) string { return strings.Join(a.texts(path), ",") }

// list is texts, and one is text, unless the field has failed.
func (a answer) list(path string) any { return a.unlessFailed(a.texts(path)) }

func (a answer) one(path string) any { return a.unlessFailed(a.text(path)) }

func (a answer) unlessFailed(value any) any {
	if a.failure != "" {
		return a.failure
	}
	return value
}

// below is the answer of one of an object's fields.
func (a answer) below(field string) answer {
	fields, _ := a.value.(map[string]any)
	a.value = fields[field]
	return a
}

// items has an answer for each object in the list at a path.
func (a answer) items(path string) []answer {
	return each(a.texts(path), func(text string) answer { return answer{question: a.question, value: decode(text)} })
}

// wantConnection compares a connection's nodes and its count.
func (v *visit) wantConnection(a answer, expected expectation) {
	v.t.Helper()
	v.want(a.question, a.list("nodes.id"), expected)
	if count := a.text("totalCount"); a.failure == "" && count != fmt.Sprint(len(a.texts("nodes.id"))) {
		v.fail("%s\ncounts %s, and lists %s", a.question, count, a.texts("nodes.id"))
	}
}

// argument words an optional argument.
func argument(name, value string) string {
	if value == "" {
		return ""
	}
	return fmt.Sprintf(", %s: %q", name, value)
}

// checkShutOut is all that a suspended or deleted user gets to try.
func checkShutOut(v *visit) {
	paths := []string{canisPath}
	if v.world.inApp {
		paths = append(paths, appPath)
	}
	for _, path := range paths {
		status := v.site.client(v.number, path).Do("{ __typename }").Status
		refusal := http.StatusUnauthorized
		if v.me().isViewed {
			refusal = http.StatusForbidden
		}
		v.want("signing in at "+path, status != refusal, func(r *reference, me asker) any { return r.signsIn(me.caller) })
	}
}
