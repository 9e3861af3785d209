package scenario

import (
	"fmt"
	"slices"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/source"
)

// Kind is which question an expectation asks.
type Kind string

const (
	Can      Kind = "can"
	CanSet   Kind = "can_set"
	Objects  Kind = "objects"
	Subjects Kind = "subjects"
	Profiles Kind = "profiles"
)

// Expectation is a question and its expected answer.
type Expectation struct {
	source.Position
	Kind Kind
	engine.Question
	// Setting is the write that CanSet is about.
	Setting engine.Setting
	// At is when the question is asked; zero for now.
	At time.Time
	// Missing says that it names an object which the file lacks.
	Missing bool
	// Allowed is the answer to Can and CanSet.
	Allowed bool
	// Are is the sorted answer to the other kinds; nil if only Active is expected.
	Are []string
	// Active, if set, is the expected active profile; "" for none.
	Active *string
	// Everyone, if set, is the expected answer of subjects for every user.
	Everyone *bool

	// named are the objects that Setting names.
	named []access.Ref
}

var questionKeys = []string{
	"subject", "subjects", "can", "cannot", "target", "objects", "within", "are", "profile", "profiles", "active", "everyone",
	"can_set", "cannot_set", "parent", "request", "at", "missing",
}

// keysOfVersion2 have no place in an earlier file.
var keysOfVersion2 = []string{"can_set", "cannot_set", "parent", "request", "at", "missing"}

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
	case n.Get("cannot_set") != nil:
		return CanSet, []string{"cannot_set", "subject", "target"}, []string{"profile", "parent"}
	case n.Get("can_set") != nil:
		return CanSet, []string{"can_set", "subject", "target"}, []string{"profile", "parent"}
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
	if s.version >= 2 {
		allowed = append(allowed, "request", "at", "missing")
	}
	for _, key := range questionKeys {
		switch value := n.Get(key); {
		case value != nil && s.version < 2 && s.Policy != nil && slices.Contains(keysOfVersion2, key):
			faults.Addf(value.Position, "the key %q needs version: 2 in the policy", key)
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
	e := Expectation{Position: r.node.Position, Kind: kind, Allowed: r.node.Get("cannot") == nil && r.node.Get("cannot_set") == nil}
	e.SeesAllUsers = true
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
	r.readCircumstances(&e)
	if kind == CanSet {
		r.readSetting(&e)
	}
	slices.Sort(e.Are)
	e.Are = slices.Compact(e.Are)
	return e
}

// readCircumstances reads the keys that any question may have.
func (r questionReader) readCircumstances(e *Expectation) {
	if r.node.Get("at") != nil {
		e.At, _ = source.Time(r.filled("at", checkTime))
	}
	if r.node.Get("missing") != nil {
		e.Missing, _ = source.Bool(r.filled("missing", checkBool))
	}
	if written := r.values("request"); r.policy != nil && len(written) > 0 {
		var err error
		e.Request, err = engine.ReadRequest(r.policy, written)
		if err != nil {
			r.Check(r.node.Get("request").Position, fmt.Errorf("request: %w", err))
		}
	}
}

func (r questionReader) readSetting(e *Expectation) {
	key := "can_set"
	if !e.Allowed {
		key = "cannot_set"
	}
	before := len(*r.Faults)
	e.Setting = engine.Setting{Target: e.Target, To: r.values(key)}
	if r.node.Get("parent") != nil {
		e.Setting.Parent = new(r.filled("parent", func(string) error { return nil }))
	}
	if r.policy == nil || len(*r.Faults) > before || e.Target == "" {
		return
	}
	checked, err := engine.CheckSetting(r.policy, e.Setting)
	r.Check(r.node.Position, err)
	typ, _ := r.policy.Type(access.Ref(e.Target).Type())
	switch isNew := access.Ref(e.Target).IsClass(); {
	case err != nil:
	case isNew && e.Setting.Parent == nil && len(typ.Parents) > 0:
		r.Addf(r.node.Position, "a question about a new %s needs the key parent; for none, say site", typ.Name)
	case !isNew && len(e.Setting.To) == 0:
		r.Addf(r.node.Position, "%s: name at least one attribute", key)
	}
	e.named = checked.Named()
}

// values reads a map of attributes, or of request values, each as it was written.
func (r questionReader) values(key string) (written []engine.Property) {
	n := r.node.Get(key)
	if n != nil && n.Kind == source.Null {
		r.Addf(n.Position, "%s must be a mapping", key)
	}
	for _, entry := range r.Entries(n, key) {
		if entry.Value.Blank {
			r.Addf(entry.Position, "%s is blank: give a value, or write null for none", source.Quote(entry.Key))
		}
		written = append(written, engine.Property{Name: entry.Key, Values: r.Strings(entry.Value, source.Quote(entry.Key))})
	}
	return written
}

func checkTime(text string) error {
	if instant, ok := source.Time(text); !ok || instant.IsZero() {
		return fmt.Errorf("it must be a time with seconds and a zone, as in 2031-01-31T09:30:00Z, not %s", source.Quote(text))
	}
	return nil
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
