package request

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/canis-graphql/canis/internal/model"
)

// Settings is what Canis's own API needs to know of the site that serves it.
type Settings struct {
	// SignInLinks is set if nothing else signs people in.
	SignInLinks bool
	Tokens      model.TokenRules
	// Invited, if set, is called once an invitation has been committed.
	Invited func(context.Context, model.Invitation) error

	mu     sync.Mutex
	fields map[string]model.GuardedField
}

// SettingsOf returns those of the context's request.
func SettingsOf(ctx context.Context) *Settings {
	if r := From(ctx); r != nil {
		return &r.site.Settings
	}
	return &Settings{}
}

// AddFields notes the guarded fields of one of an app's schemas.
func (s *Settings) AddFields(fields []model.GuardedField) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.fields == nil {
		s.fields = map[string]model.GuardedField{}
	}
	for _, field := range fields {
		s.fields[field.Coordinate] = field
	}
}

// Fields lists all that have been noted.
func (s *Settings) Fields() []model.GuardedField {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Values(s.fields))
}
