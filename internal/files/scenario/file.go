// Package scenario reads and runs scenario files: a policy, some data, and the answers expected of them.
package scenario

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/files"
	"github.com/canis-graphql/canis/internal/source"
)

// Scenario is a scenario file. The faults found in reading it are in Records.
type Scenario struct {
	Policy       *access.Policy
	Records      *change.Records
	Expectations []Expectation
	// Warnings are those of the file and of its policy.
	Warnings []string
}

// Kind is which question an expectation asks.
type Kind string

const (
	Can      Kind = "can"
	Objects  Kind = "objects"
	Subjects Kind = "subjects"
	Profiles Kind = "profiles"
)

// Expectation is a question and its expected answer.
type Expectation struct {
	source.Position
	Kind Kind
	engine.Question
	// Allowed is the answer to Can.
	Allowed bool
	// Are is the sorted answer to the other kinds; nil if only Active is expected.
	Are []string
	// Active, if set, is the expected active profile; "" for none.
	Active *string
	// Everyone, if set, is the expected answer of subjects for every user.
	Everyone *bool
}

// Load reads a scenario file. It fails only if nothing more could be checked.
func Load(path string, limits source.YAMLLimits) (*Scenario, error) {
	file, err := os.Open(path) //nolint:gosec // The user names the file.
	if err != nil {
		return nil, err
	}
	defer file.Close()
	root, warnings, err := source.ParseYAML(path, file, limits)
	if err != nil {
		return nil, err
	}
	s := &Scenario{Records: &change.Records{}}
	faults := &s.Records.Faults
	root = faults.FixKeys(root, "the scenario", "version", "policy", "objects", "roles", "grants", "expect")
	if root == nil {
		return nil, faults.Err()
	}
	faults.CheckVersion(root.Get("version"), "the scenario file")
	s.Policy = readPolicy(path, root.Get("policy"), limits, faults)
	for _, kind := range []string{files.Object, files.Role, files.Grant} {
		for _, item := range faults.List(root.Get(kind+"s"), kind+"s") {
			files.Add(s.Records, kind, item)
		}
	}
	if expect := root.Get("expect"); expect.Empty() || expect.Kind == source.List && len(expect.Items) == 0 {
		faults.Addf(root.Position, "the scenario expects nothing, so it could not fail: list its questions under expect")
	}
	for _, item := range faults.List(root.Get("expect"), "expect") {
		s.readExpectation(item)
	}
	if s.Policy == nil {
		return nil, faults.Err()
	}
	s.Warnings = slices.Concat(warnings.Lines(), s.Policy.Warnings())
	return s, nil
}

func readPolicy(path string, n *source.Node, limits source.YAMLLimits, faults *source.Faults) *access.Policy {
	var text []byte
	at := source.Position{File: path}
	switch {
	case n.Empty():
	case n.Kind == source.Text:
		at = n.Position
		path = filepath.Join(filepath.Dir(path), n.Text)
		if filepath.IsAbs(n.Text) {
			path = n.Text
		}
		var err error
		text, err = os.ReadFile(path) //nolint:gosec // The user names the file.
		if !faults.Check(at, err) {
			return nil
		}
	default:
		text = n.YAML()
	}
	policy, err := access.PolicyLimits(limits).Parse(path, text)
	faults.Check(at, err)
	return policy
}

var questionKeys = []string{
	"subject", "subjects", "can", "cannot", "target", "objects", "within", "are", "profile", "profiles", "active", "everyone",
}

// shapeOf tells the kind of a question from its keys.
func shapeOf(n *source.Node) (kind Kind, needed, optional []string) {
	switch {
	case n.Get("subjects") != nil:
		return Subjects, []string{"subjects", "can", "target", "are"}, []string{"profile", "everyone"}
	case n.Get("objects") != nil:
		return Objects, []string{"objects", "subject", "can", "are"}, []string{"profile", "within"}
	case n.Get("profiles") != nil:
		return Profiles, []string{"profiles", "subject"}, []string{"active"}
	case n.Get("active") != nil:
		return Profiles, []string{"subject"}, []string{"active"}
	case n.Get("cannot") != nil:
		return Can, []string{"cannot", "subject", "target"}, []string{"profile"}
	}
	return Can, []string{"can", "subject", "target"}, []string{"profile"}
}

func (s *Scenario) readExpectation(n *source.Node) {
	faults := &s.Records.Faults
	before := len(*faults)
	n = faults.FixKeys(n, "the question", questionKeys...)
	if n == nil {
		return
	}
	kind, needed, optional := shapeOf(n)
	allowed := slices.Concat(needed, optional)
	for _, key := range questionKeys {
		switch value := n.Get(key); {
		case value.Empty() && slices.Contains(needed, key):
			faults.Addf(n.Position, "the question needs the key %q", key)
		case value != nil && !slices.Contains(allowed, key):
			faults.Addf(value.Position, "the key %q has no place in this question, whose keys are %q", key, allowed)
		}
	}
	e := questionReader{faults, s.Policy, n}.read(kind)
	if len(*faults) == before {
		s.Expectations = append(s.Expectations, e)
	}
}

// questionReader checks every name of a question on its own line. The policy is nil if it has faults of its own.
type questionReader struct {
	*source.Faults
	policy *access.Policy
	node   *source.Node
}

func (r questionReader) read(kind Kind) Expectation {
	e := Expectation{Position: r.node.Position, Kind: kind, Allowed: r.node.Get("cannot") == nil}
	e.Subject = r.text("subject", failure(r.policy.ParseSubject))
	e.Target = r.text("target", failure(r.policy.ParseAsked))
	e.Type = r.text("objects", failure(r.policy.TreeType)) + r.text("subjects", failure(r.policy.TreeType))
	for _, key := range []string{"can", "cannot"} {
		e.AnyOf = append(e.AnyOf, r.texts(key, func(name string) error { return r.policy.CheckPermissions(name) })...)
		if list := r.node.Get(key); list != nil && list.Kind == source.List && len(list.Items) == 0 {
			r.Addf(list.Position, "%s: name at least one permission", key)
		}
	}
	if r.node.Get("within") != nil {
		e.Target = r.filled("within", failure(r.policy.ParseTarget))
	} else if kind == Objects {
		e.Target = string(access.Site)
	}
	if r.node.Get("profile") != nil {
		e.Profile = new(r.filled("profile", failure(r.policy.Profile)))
	}
	if active := r.node.Get("active"); active != nil {
		e.Active = new(r.Text(active, "active"))
		if *e.Active != "" {
			r.check("active", active, failure(r.policy.Profile))
		}
	}
	if r.node.Get("everyone") != nil {
		everyone, _ := source.Bool(r.filled("everyone", checkBool))
		e.Everyone = &everyone
	}
	if r.node.Get("profiles") != nil {
		e.Are = r.texts("profiles", failure(r.policy.Profile))
	} else if r.node.Get("are") != nil {
		e.Are = r.texts("are", failure(r.policy.ParseObject))
	}
	slices.Sort(e.Are)
	e.Are = slices.Compact(e.Are)
	return e
}

func checkBool(text string) error {
	if _, ok := source.Bool(text); !ok {
		return fmt.Errorf("it must be true or false, not %s", source.Quote(text))
	}
	return nil
}

// failure keeps only the error of a look-up.
func failure[T any](find func(string) (T, error)) func(string) error {
	return func(name string) error {
		_, err := find(name)
		return err
	}
}

func (r questionReader) check(key string, n *source.Node, valid func(string) error) {
	if r.policy == nil || n == nil || n.Kind != source.Text {
		return
	}
	if err := valid(n.Text); err != nil {
		r.Check(n.Position, fmt.Errorf("%s: %w", key, err))
	}
}

func (r questionReader) text(key string, valid func(string) error) string {
	r.check(key, r.node.Get(key), valid)
	return r.Text(r.node.Get(key), key)
}

// filled is text for an optional key that is there.
func (r questionReader) filled(key string, valid func(string) error) string {
	if value := r.node.Get(key); value.Empty() {
		r.Addf(value.Position, "%s is blank: name one, or leave the key out", key)
	}
	return r.text(key, valid)
}

func (r questionReader) texts(key string, valid func(string) error) []string {
	texts := []string{}
	for _, item := range r.Texts(r.node.Get(key), key) {
		r.check(key, item, valid)
		texts = append(texts, item.Text)
	}
	return texts
}
