package rule

import (
	"time"

	"github.com/canis-graphql/canis/internal/model"
)

// An expiry is the first moment at which a grant gives nothing. The zero time, and NULL in SQL, is never.
// access.Policy.Decide judges in the same way, for callers outside Canis too.

// Forever is later than any expiry.
var Forever = time.Date(10000, time.January, 1, 0, 0, 0, 0, time.UTC)

// Live reports whether an expiry has not come yet.
func Live(expires, now time.Time) bool { return expires.IsZero() || expires.After(now) }

// Outlasts reports whether the expiry a comes after b.
func Outlasts(a, b time.Time) bool { return !b.IsZero() && Live(a, b) }

// TokenWorks reports whether a stored token counts under a server's settings.
func TokenWorks(rules model.TokenRules, token model.Token, now time.Time) bool {
	return !rules.Disables(token) && Live(rules.End(token), now)
}
