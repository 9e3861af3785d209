// Package limit bounds what one request, caller or address can make a server do.
package limit

import (
	"cmp"
	"fmt"
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/engine"
)

// Limits is canis.Limits, which describes each.
type Limits struct {
	BodyBytes, QueryTokens, QueryDepth, QueryCost, Aliases, Batch, TreeDepth int
	Subscriptions, SubscriptionsPerCaller                                    int
	FailedSignInsPerMinute, RequestsPerSecond                                int
	Timeout                                                                  time.Duration
}

// Defaults are well above real use.
var Defaults = Limits{
	BodyBytes: 4 << 20, QueryTokens: 15_000, QueryDepth: 30, QueryCost: 5_000_000, Aliases: 500, Batch: 10_000,
	TreeDepth: engine.DefaultMaxDepth, Subscriptions: 10_000, SubscriptionsPerCaller: 100, FailedSignInsPerMinute: 100,
	Timeout: 30 * time.Second,
}

func (l *Limits) counts() map[string]*int {
	return map[string]*int{
		"BodyBytes": &l.BodyBytes, "QueryTokens": &l.QueryTokens, "QueryDepth": &l.QueryDepth, "QueryCost": &l.QueryCost,
		"Aliases": &l.Aliases, "Batch": &l.Batch, "TreeDepth": &l.TreeDepth, "Subscriptions": &l.Subscriptions,
		"SubscriptionsPerCaller": &l.SubscriptionsPerCaller, "FailedSignInsPerMinute": &l.FailedSignInsPerMinute,
		"RequestsPerSecond": &l.RequestsPerSecond,
	}
}

// Filled gives each zero its default.
func (l Limits) Filled() (Limits, error) {
	defaults := Defaults.counts()
	for name, value := range l.counts() {
		if *value = cmp.Or(*value, *defaults[name]); *value < 0 {
			return l, fmt.Errorf("the limit %s must not be negative", name)
		}
	}
	if l.Timeout = cmp.Or(l.Timeout, Defaults.Timeout); l.Timeout < 0 {
		return l, fmt.Errorf("the timeout %s must not be negative", l.Timeout)
	}
	return l, nil
}

func exceeded(what string, limit int) error {
	return access.Errorf(access.LimitExceeded, "this passes the limit of %d on %s", limit, what)
}
