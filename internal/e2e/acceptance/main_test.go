// Package acceptance_test checks what must hold of a whole site, through its API.
package acceptance_test

import (
	"sync"
	"testing"

	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type request struct {
	client apitest.Client
	query  string
}

// together sends requests at the same moment, and returns the responses in their order.
func together(requests ...request) []apitest.Response {
	responses, start := make([]apitest.Response, len(requests)), make(chan struct{})
	var group sync.WaitGroup
	for i, r := range requests {
		group.Go(func() {
			<-start
			responses[i] = r.client.Do(r.query)
		})
	}
	close(start)
	group.Wait()
	return responses
}
