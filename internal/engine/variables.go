package engine

import (
	"context"
	"maps"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
)

// The variables of a decision travel with the subject's permissions. The engine gives those the time and the user's attributes,
// and whoever asks adds the request. Nothing that has been folded by them is ever cached.

// readsSubjects reports whether any condition reads a user's attributes.
func (e *Engine) readsSubjects() bool { return len(e.Policy.Reads().Subject) > 0 }

// rereadsSubjects reports whether those can change with no entry in the log, so that the cache cannot have them.
func (e *Engine) rereadsSubjects() bool {
	return e.readsSubjects() && e.Store.AppKeepsAttributes(access.User)
}

// subjectAttributes reads those that conditions read, for the users among some subjects.
func (e *Engine) subjectAttributes(ctx context.Context, subjects []access.Ref) (map[access.Ref]access.Attributes, error) {
	users := model.ObjectsOf(subjects, access.User)
	if !e.readsSubjects() || len(users) == 0 {
		return nil, nil
	}
	return e.Store.Attributes(ctx, model.SubjectType(e.Policy), users)
}

// nothingSet is the attributes of access.Everyone.
func nothingSet(policy *access.Policy) access.Attributes {
	unset := access.Attributes{}
	for _, name := range policy.Reads().Subject {
		unset[name] = nil
	}
	return unset
}

// AtTime returns the same permissions for a decision at another time.
func AtTime(permissions *access.Permissions, now time.Time) *access.Permissions {
	variables := permissions.Variables()
	variables.Now = now
	return permissions.With(variables)
}

// WithRequest returns the same permissions for a decision about a request with some values.
func WithRequest(permissions *access.Permissions, values access.Attributes) *access.Permissions {
	return Question{Request: values}.AsAsked(permissions)
}

// ForAnyRequest returns the same permissions for a decision with no request at hand, in which the request counts in their favour.
func ForAnyRequest(permissions *access.Permissions) *access.Permissions {
	return Question{AnyRequest: true}.AsAsked(permissions)
}

// AsAsked returns a subject's permissions under the question's profile if it names one, and with the variables that it has.
func (q Question) AsAsked(permissions *access.Permissions) *access.Permissions {
	if q.Profile != nil {
		permissions = permissions.As(*q.Profile)
	}
	if !q.hasVariables() {
		return permissions
	}
	variables := permissions.Variables()
	variables.AnyRequest = variables.AnyRequest || q.AnyRequest
	if q.Request != nil {
		variables.Request = q.Request
	}
	if subject := permissions.Subject(); q.SubjectAttributes != nil && (subject.Type() == access.User || subject == access.Everyone) {
		merged := access.Attributes{}
		maps.Copy(merged, variables.Subject)
		maps.Copy(merged, q.SubjectAttributes)
		variables.Subject = merged
	}
	return permissions.With(variables)
}

func (q Question) hasVariables() bool {
	return q.Request != nil || q.SubjectAttributes != nil || q.AnyRequest
}

// variablesKey is the same for questions that have the same variables.
func (q Question) variablesKey() string {
	if !q.hasVariables() {
		return ""
	}
	return model.JSON(Question{Request: q.Request, SubjectAttributes: q.SubjectAttributes, AnyRequest: q.AnyRequest})
}

// ReadRequest checks the request values that somebody has written in a question. It returns nil for none.
func ReadRequest(policy *access.Policy, written []Property) (access.Attributes, error) {
	return readValues(policy, policy.RequestValue, written)
}

// readValues takes the function that finds a name's declaration.
func readValues(policy *access.Policy, find func(string) (access.Attribute, error), written []Property) (access.Attributes, error) {
	if len(written) == 0 {
		return nil, nil
	}
	values := access.Attributes{}
	for _, property := range written {
		declared, err := find(property.Name)
		if err != nil {
			return nil, err
		}
		if _, repeated := values[declared.Name]; repeated {
			return nil, access.Errorf(access.BadUserInput, "%s is given twice", source.Quote(property.Name))
		}
		values[declared.Name], err = ReadValue(policy, declared, property.Values)
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

// ReadValue is Attribute.Parse for a caller who may write a bare id where only one type can be meant.
func ReadValue(policy *access.Policy, declared access.Attribute, written []string) (access.Value, error) {
	return declared.Parse(model.Map(written, func(text string) string { return asRef(policy, declared.Types, text) }))
}
