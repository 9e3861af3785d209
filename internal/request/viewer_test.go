package request_test

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/rule"
)

var teamPath = access.Path{"team:t", "organization:o", access.Site}

// source knows one team, and gives everybody two profiles of which the first is active.
type source struct {
	askedDeleted      atomic.Int32
	held              *access.Permissions
	fault             func() error
	computed, located atomic.Int32
}

func newSource(t *testing.T) *source {
	t.Helper()
	policy, err := access.ParsePolicy("policy.yaml", []byte(`
version: 1
profiles: {first: {permissions: [team.read]}, second: {permissions: [team.read]}}
roles: {a: {profile: first, permissions: [team.read]}, b: {profile: second, permissions: [team.read]}}`))
	if err != nil {
		t.Fatal(err)
	}
	holder := access.Holder{Subject: "user:u"}
	for _, role := range policy.Roles() {
		holder.Grants = append(holder.Grants, access.Grant{Role: &role, Target: teamPath[1:]})
	}
	return &source{held: policy.Decide(holder, time.Now()), fault: func() error { return nil }}
}

func (s *source) Standing(context.Context, access.Ref) (engine.Standing, error) {
	s.computed.Add(1)
	return engine.Standing{Permissions: s.held}, s.fault()
}

func (s *source) LocateFrom(context.Context, *rule.Settled, []access.Ref) (map[access.Ref]access.Path, error) {
	s.located.Add(1)
	return map[access.Ref]access.Path{"team:t": teamPath}, s.fault()
}

func TestConcurrentChecksShareTheirLookUps(t *testing.T) {
	s := newSource(t)
	v := request.NewViewer(request.Caller{Subject: "user:u"}, s)
	for round := int32(1); round <= 2; round++ {
		var wg sync.WaitGroup
		for range 20 {
			wg.Go(func() {
				if can, err := v.Can(t.Context(), "team.read", teamPath[:1], nil); !can || err != nil {
					t.Errorf("got %v, %v", can, err)
				}
			})
		}
		wg.Wait()
		if s.computed.Load() != round || s.located.Load() != round {
			t.Errorf("computed %d and located %d times, want %d", s.computed.Load(), s.located.Load(), round)
		}
		v.Reset()
	}
}

func TestConcurrentChecksForDeletionShareTheirLookUp(t *testing.T) {
	s := newSource(t)
	v := request.NewViewer(request.Caller{Subject: "user:u"}, s)
	var wg sync.WaitGroup
	for range 20 {
		wg.Go(func() {
			if deleted, err := v.AnyDeleted(t.Context(), teamPath); deleted || err != nil {
				t.Errorf("got %v, %v", deleted, err)
			}
		})
	}
	wg.Wait()
	if asked := s.askedDeleted.Load(); asked != 1 {
		t.Errorf("asked %d times, want 1", asked)
	}
}

func TestLocateRemembersAncestorsAndAbsence(t *testing.T) {
	s := newSource(t)
	v := request.NewViewer(request.Caller{}, s)
	if _, err := v.Locate(t.Context(), []access.Ref{"team:t", "team:gone"}); err != nil {
		t.Fatal(err)
	}
	for ref, want := range map[access.Ref]access.Path{
		"team:t": teamPath, "organization:o": teamPath[1:], "team:gone": nil, "team:*": {"team:*", access.Site},
	} {
		if got, err := v.Path(t.Context(), ref); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v; want %v", ref, got, err, want)
		}
	}
	if n := s.located.Load(); n != 1 {
		t.Errorf("located %d times, want 1", n)
	}
}

func TestFailedLookUpDeniesAndIsNotRemembered(t *testing.T) {
	s := newSource(t)
	v := request.NewViewer(request.Caller{Subject: "user:u"}, s)
	if _, err := v.Permissions(t.Context()); err != nil {
		t.Fatal(err)
	}
	for _, fault := range []error{errors.New("down"), nil} {
		s.fault = func() error { return fault }
		if can, err := v.Can(t.Context(), "team.read", teamPath[:1], nil); can != (fault == nil) || !errors.Is(err, fault) {
			t.Errorf("with the fault %v, got %v, %v", fault, can, err)
		}
	}
}

func TestPanickingSourceLeavesAnError(t *testing.T) {
	s := newSource(t)
	s.fault = func() error { panic("down") }
	v := request.NewViewer(request.Caller{Subject: "user:u"}, s)
	func() {
		defer func() { _ = recover() }()
		_, _ = v.Permissions(t.Context())
	}()
	if held, err := v.Permissions(t.Context()); held != nil || access.CodeOf(err) != access.Internal {
		t.Errorf("got %v, %v", held, err)
	}
}

func TestRequestedProfileLastsUntilSwitched(t *testing.T) {
	v := request.NewViewer(request.Caller{Subject: "user:u", Profile: "second"}, newSource(t))
	for i, step := range []struct {
		do   func()
		want string
	}{{func() {}, "second"}, {v.Reset, "second"}, {v.Switched, "first"}, {v.Reset, "first"}} {
		step.do()
		if held, err := v.Permissions(t.Context()); err != nil || held.Profile() != step.want {
			t.Errorf("step %d: got %q, %v; want %q", i, held.Profile(), err, step.want)
		}
	}
}

func (*source) Environment() rule.Environment { return rule.Environment{Now: time.Now()} }

func (*source) InAppTransaction(context.Context) bool { return false }

func (*source) NewEvaluator(...access.Path) *engine.Evaluator { return nil }

func (s *source) DeletedOn(context.Context, []access.Ref) (map[access.Ref][]access.Ref, error) {
	s.askedDeleted.Add(1)
	time.Sleep(5 * time.Millisecond)
	return nil, nil
}

func (*source) Anybody() *access.Permissions { return nil }
