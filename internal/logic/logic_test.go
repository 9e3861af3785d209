package logic_test

import (
	"fmt"
	"testing"

	"github.com/canis-graphql/canis/internal/logic"
)

// pigeons says that each of them has a hole, and that some hole has two. The first implies the second, but no short proof shows it.
func pigeons(holes int) (seated, shared *logic.Formula) {
	sits := func(pigeon, hole int) *logic.Formula { return logic.Flag(fmt.Sprint(pigeon, " in ", hole)) }
	var each, pairs []*logic.Formula
	for pigeon := range holes + 1 {
		var choices []*logic.Formula
		for hole := range holes {
			choices = append(choices, sits(pigeon, hole))
			for other := range pigeon {
				pairs = append(pairs, logic.And(sits(pigeon, hole), sits(other, hole)))
			}
		}
		each = append(each, logic.Or(choices...))
	}
	return logic.And(each...), logic.Or(pairs...)
}

func TestAProofThatTakesTooLongIsNoProof(t *testing.T) {
	if !logic.Implies(pigeons(3)) {
		t.Error("a small one is not proved")
	}
	if logic.Implies(pigeons(14)) {
		t.Error("a large one is proved, so this test no longer reaches the limit")
	}
}
