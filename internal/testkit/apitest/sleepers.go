package apitest

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/canis-graphql/canis/graph/viewerapi"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

// Sleepers are some users who follow accessChanged, while changes are made that concern somebody else.
type Sleepers struct {
	T          testing.TB
	Statements func() []testdb.Statement
	// Users have the contexts of the sleepers, and Concerned that of a user whose permissions each change alters.
	Users     []context.Context
	Concerned context.Context //nolint:containedctx // It stands for the user.
	Change    func(round int)
}

// WantUndisturbed requires that some changes in a row run no statement about any sleeper. The first changes may, since
// nothing tells when a subscription has made its first reading.
func (s Sleepers) WantUndisturbed() {
	s.T.Helper()
	for _, user := range s.Users {
		s.subscribe(user)
	}
	events := s.subscribe(s.Concerned)
	const quietWanted, mostRounds = 3, 20
	for round, quiet := 0, 0; quiet < quietWanted; round++ {
		s.Change(round)
		select {
		case <-events:
		case <-time.After(time.Minute):
			s.T.Fatalf("change %d gave no event", round)
		}
		run := s.Statements()
		if !slices.ContainsFunc(run, about(s.Concerned)) {
			s.T.Fatalf("change %d ran no statement about the user whom it concerns", round)
		}
		quiet++
		if slices.ContainsFunc(s.Users, func(user context.Context) bool { return slices.ContainsFunc(run, about(user)) }) {
			quiet = 0
		}
		if round == mostRounds {
			s.T.Fatalf("after %d changes the subscriptions still wake", round)
		}
	}
}

func (s Sleepers) subscribe(ctx context.Context) <-chan *viewerapi.Viewer {
	events, err := viewerapi.AccessChanged(ctx)
	if err != nil {
		s.T.Fatal(err)
	}
	return events
}

func about(user context.Context) func(testdb.Statement) bool {
	id := request.ViewerOf(user).Subject.ID()
	return func(statement testdb.Statement) bool { return strings.Contains(fmt.Sprint(statement.Args), id) }
}
