package graph_test

import (
	"fmt"
	"testing"

	"github.com/canis-graphql/canis/access"
)

// makesToken returns the user as the new token signs them in, and its id.
func (p person) makesToken(arguments string) (person, string) {
	p.T.Helper()
	r := p.OK(asMutation(`createToken(name: "t"` + arguments + `) { secret token { id } }`))
	return person{p.Bearer(r.One("it.secret")), p.site}, r.One("it.token.id")
}

func TestATokenNeverOutlivesItsMaker(t *testing.T) {
	withTenants(t, func(_ *testing.T, w tenants) {
		w.tom.cannot(`createToken(name: "t", expires: "2001-01-01T00:00:00Z")`, access.BadUserInput, "expires: ")
		maker, id := w.tom.makesToken(`, expires: "2200-01-01T00:00:00Z"`)
		maker.cannot(`createToken(name: "t", expires: "2201-01-01T00:00:00Z")`, access.BadUserInput, "cannot outlive")
		last, _ := maker.makesToken("")
		const tokens = `{ viewer { tokens { expires current } } }`
		last.sees(tokens, "viewer.tokens.expires", "null,2200-01-01T00:00:00Z,2200-01-01T00:00:00Z")
		last.sees(tokens, "viewer.tokens.current", "false,false,true")
		last.has("grant.create", toms)

		// Three of the 32 in a row exist.
		for range 29 {
			last, _ = last.makesToken("")
		}
		last.cannot(`createToken(name: "t")`, access.LimitExceeded, "in a row")

		w.mia.cannotTell(`revokeToken(id: "%s")`, id, "none", access.NotFound)
		w.tom.does(fmt.Sprintf(`revokeToken(id: %q)`, id))
		maker.Fails(tokens, access.Unauthenticated, "")
		last.Fails(tokens, access.Unauthenticated, "")
		w.tom.sees(tokens, "viewer.tokens.current", "true")

		own := w.tom.OK(`{ viewer { tokens { id } } }`).One("viewer.tokens.id")
		w.tom.Fails(fmt.Sprintf(`mutation { revokeToken(id: %q) { changed } createToken(name: "t") { secret } }`, own), access.Unauthenticated, "")
	})
}
