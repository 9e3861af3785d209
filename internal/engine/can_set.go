package engine

import (
	"cmp"
	"context"
	"maps"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/rule"
)

// Setting is a write that somebody asks about, as they wrote it.
type Setting struct {
	// Target is an object, or for a new one its class.
	Target string
	// Parent is that of a new object, or the one to which an object also moves. It is nil to leave it, and "site" for none.
	Parent *string
	To     []Property
}

// CheckedSetting is a Setting with no fault.
type CheckedSetting struct {
	typ            access.Type
	target, parent access.Ref
	to             access.Attributes
}

// CheckSetting returns the first fault under the name of its argument.
func CheckSetting(policy *access.Policy, s Setting) (CheckedSetting, error) {
	if policy.Version() < 2 {
		return CheckedSetting{}, access.Errorf(access.BadUserInput, "the policy has no changes to judge by: they need version: 2")
	}
	r := argumentReader{policy: policy}
	target := r.ref("target", s.Target, policy.ParseTarget)
	typ, err := policy.TreeType(target.Type())
	if err != nil {
		r.check("target", access.Errorf(access.BadUserInput, "it must be an object, or type:* for a new one"))
	}
	to, err := readValues(policy, typ.Attribute, s.To)
	r.check("to", err)
	return CheckedSetting{typ, target, r.readParent(typ, s.Parent), to}, r.err
}

// Target is an object, or the class of a new one.
func (s CheckedSetting) Target() access.Ref { return s.target }

// Named lists the parent, and all that the new values name.
func (s CheckedSetting) Named() []access.Ref { return append(Named(s.typ.Attributes, s.to), s.parent) }

// Named lists the objects that some values name.
func Named(declared []access.Attribute, values access.Attributes) (named []access.Ref) {
	for _, attribute := range declared {
		if len(attribute.Types) > 0 {
			named = append(named, model.Convert[access.Ref](values[attribute.Name])...)
		}
	}
	return named
}

// Consulted lists the objects on which the answer tells what the subject holds, beyond the target.
func (s CheckedSetting) Consulted(policy *access.Policy) (refs []access.Ref) {
	for name, value := range s.to {
		if rule.IsAskedByCan(policy, s.typ, name) {
			refs = append(refs, model.Convert[access.Ref](value)...)
		}
	}
	return model.Distinct(refs)
}

// CanSet answers whether the policy's changes allow the question's subject a write.
func (e *Engine) CanSet(ctx context.Context, q Question, s CheckedSetting) (bool, error) {
	r := argumentReader{policy: e.Policy}
	subject := r.ref("subject", q.Subject, r.policy.ParseSubject)
	r.profile(q)
	if r.err != nil {
		return false, r.err
	}
	permissions, err := e.Permissions(ctx, subject)
	if err != nil {
		return false, err
	}
	return e.CanSetWith(ctx, q.AsAsked(permissions), s)
}

// CanSetWith is CanSet for permissions that have been computed.
func (e *Engine) CanSetWith(ctx context.Context, permissions *access.Permissions, s CheckedSetting) (bool, error) {
	if !mayWrite(permissions) {
		return false, nil
	}
	w, exists, err := e.writeOf(ctx, s)
	if err != nil || !exists {
		return false, err
	}
	refusal, err := e.NewWriteJudge(permissions, s.typ).Refusal(ctx, w)
	return refusal == nil && err == nil, err
}

// mayWrite is false for a subject who is missing or suspended, and for a request with no credentials.
func mayWrite(permissions *access.Permissions) bool {
	return permissions != nil && permissions.Subject() != access.Anybody
}

// writeOf completes a setting with what is stored. It reports whether the target and the parent exist.
func (e *Engine) writeOf(ctx context.Context, s CheckedSetting) (w Write, exists bool, err error) {
	paths, err := e.Locate(ctx, []access.Ref{s.target, cmp.Or(s.parent, access.Site)})
	if err != nil || len(paths[s.target]) == 0 || len(paths[cmp.Or(s.parent, access.Site)]) == 0 {
		return Write{}, false, err
	}
	w = Write{Object: s.target, After: access.Attributes{}, Parent: s.parent}
	if s.target.IsClass() {
		for _, attribute := range s.typ.Attributes {
			w.After[attribute.Name] = s.to[attribute.Name]
		}
		return w, true, nil
	}
	if paths[s.parent].Within(s.target) {
		return Write{}, false, access.Errorf(access.BadUserInput, "parent: %s cannot lie below itself", s.target)
	}
	stored, err := e.Store.Attributes(ctx, s.typ, []access.Ref{s.target})
	w.Before = access.Attributes{}
	maps.Copy(w.Before, stored[s.target])
	maps.Copy(w.After, w.Before)
	maps.Copy(w.After, s.to)
	return w, true, err
}

// Choices lists the values of a one_of or a bool to which a subject may change an attribute of an object, each by a write of
// its own. The present value is among them only if a way leads to it. Unless it is nil, supplied has the object's attributes.
func (ev *Evaluator) Choices(ctx context.Context, permissions *access.Permissions, object access.Ref, name string, supplied access.Attributes) ([]string, error) {
	if ev == nil || ev.engine.Policy.Version() < 2 {
		return nil, access.Errorf(access.BadUserInput, "there are no choices unless the policy has version: 2, and attributes")
	}
	typ, err := ev.engine.Policy.TreeType(object.Type())
	if err != nil || !object.IsObject() {
		return nil, access.Errorf(access.BadUserInput, "only an object with attributes has choices")
	}
	attribute, err := typ.Attribute(name)
	if err != nil {
		return nil, err
	}
	values := model.Choices(attribute)
	if values == nil {
		return nil, access.Errorf(access.BadUserInput, "only a one_of or a bool has choices, and %s is of the kind %s", name, attribute.Kind)
	}
	choices := []string{}
	if !mayWrite(permissions) {
		return choices, nil
	}
	facts := &loadedFacts{Evaluator: ev, target: object, supplied: supplied}
	before := access.Attributes{}
	err = facts.read(ctx, func() bool {
		maps.Copy(before, facts.Attributes(object))
		return false
	})
	if err != nil {
		return nil, err
	}
	judge := ev.newWriteJudge(permissions, typ)
	for _, value := range values {
		w := Write{Object: object, Before: before, After: maps.Clone(before)}
		w.After[name] = access.Value{value}
		refusal, err := judge.refusalOfChange(ctx, w, rule.ChangeTo(attribute, before, value))
		if err != nil {
			return nil, err
		}
		if refusal == nil {
			choices = append(choices, value)
		}
	}
	return choices, nil
}
