// Package scenario reads and runs scenario files: a policy, some data, and the answers expected of them.
package scenario

import (
	"os"
	"path/filepath"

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
}

// Kind is which question an expectation asks.
type Kind string

// The kinds.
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
}

// Load reads a scenario file. It fails only if nothing more could be checked.
func Load(path string, limits source.YAMLLimits) (*Scenario, error) {
	file, err := os.Open(path) //nolint:gosec // The user names the file.
	if err != nil {
		return nil, err
	}
	defer file.Close()
	root, err := source.ParseYAML(path, file, limits)
	if err != nil {
		return nil, err
	}
	s := &Scenario{Records: &change.Records{}}
	faults := &s.Records.Faults
	if root = faults.Mend(root, "the scenario", "version", "policy", "objects", "roles", "grants", "expect"); root == nil {
		return nil, faults.Err()
	}
	if version := root.Get("version"); version != nil && faults.Text(version, "version") != "1" {
		faults.Addf(version.Position, "this release reads version 1 of the scenario file, not %q", version.Text)
	}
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
	return s, nil
}

func readPolicy(path string, n *source.Node, limits source.YAMLLimits, faults *source.Faults) *access.Policy {
	var text []byte
	at := source.Position{File: path}
	switch {
	case n.Empty():
	case n.Kind == source.Text:
		at = n.Position
		if !filepath.IsAbs(n.Text) {
			path = filepath.Join(filepath.Dir(path), n.Text)
		} else {
			path = n.Text
		}
		var err error
		if text, err = os.ReadFile(path); !faults.Check(at, err) { //nolint:gosec // The user names the file.
			return nil
		}
	default:
		text = n.YAML()
	}
	policy, err := access.PolicyLimits(limits).Parse(path, text)
	faults.Check(at, err)
	return policy
}
