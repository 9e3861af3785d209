// Package scenario reads and runs scenario files: a policy, some data, and the answers expected of them.
package scenario

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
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

	// version is the file's or the policy's, whichever is later.
	version int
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
	s.version = faults.Version(root.Get("version"), "the scenario file")
	s.Policy = readPolicy(path, root.Get("policy"), limits, faults)
	if s.Policy != nil {
		s.version = max(s.version, s.Policy.Version())
	}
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
