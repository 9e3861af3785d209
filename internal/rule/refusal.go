package rule

import (
	"fmt"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// refusal is what a function over the tree makes of a node that it does not know. No row passes it, and none passes by
// failing it: its verdict is Unknown, and its statement does not run.
type refusal struct{ cause error }

func refuse(node Rule) refusal { return refusal{errUnknownNode(node)} }

func errUnknownNode[Node any](node Node) error {
	return fmt.Errorf("rule: a node of the kind %T is not known here", node)
}

func (refusal) Judge(path access.Path, _ Facts) Verdict {
	if len(path) == 0 {
		return No
	}
	return Unknown
}

func (refusal) Places() []access.Ref { return Site }

func (r refusal) String() string { return "refusal(" + r.cause.Error() + ")" }

func (r refusal) where(q *Query, _ sqltree.Table) fragment {
	q.Fail(r.cause)
	return sqltree.False
}
