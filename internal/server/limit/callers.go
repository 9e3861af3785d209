package limit

import (
	"hash/maphash"
	"net/http"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/time/rate"

	"github.com/canis-graphql/canis/access"
)

// maxTracked bounds each table of callers, addresses or credentials; the least recent is forgotten first.
const maxTracked = 20_000

// Callers applies the limits that span requests. Each server counts for itself.
type Callers struct {
	limits  Limits
	proxies []netip.Prefix
	seed    maphash.Seed

	failures, requests *lru.Cache[string, *rate.Limiter]
	// proven has the hashes of credentials that have signed somebody in.
	proven *lru.Cache[uint64, struct{}]

	mu   sync.Mutex
	open map[string]int
}

// NewCallers believes X-Forwarded-For only from the proxies.
func NewCallers(limits Limits, proxies []netip.Prefix) *Callers {
	c := &Callers{limits: limits, proxies: proxies, seed: maphash.MakeSeed(), open: map[string]int{}}
	// These fail only for a size that is not positive.
	c.failures, _ = lru.New[string, *rate.Limiter](maxTracked)
	c.requests, _ = lru.New[string, *rate.Limiter](maxTracked)
	c.proven, _ = lru.New[uint64, struct{}](maxTracked)
	return c
}

// Address is the client's: the last on the way here that is not a trusted proxy's. An IPv6 client has a whole /64.
func (c *Callers) Address(r *http.Request) string {
	peer, _ := netip.ParseAddrPort(r.RemoteAddr)
	client := peer.Addr().Unmap().WithZone("")
	trusted := func(proxy netip.Prefix) bool { return proxy.Contains(client) }
	if slices.ContainsFunc(c.proxies, trusted) {
		for _, hop := range slices.Backward(strings.Split(strings.Join(r.Header.Values("X-Forwarded-For"), ","), ",")) {
			if strings.TrimSpace(hop) == "" {
				continue
			}
			earlier, err := parseHop(hop)
			if err != nil || !slices.ContainsFunc(c.proxies, trusted) {
				break
			}
			client = earlier.Unmap().WithZone("")
		}
	}
	if client.Is6() {
		return netip.PrefixFrom(client, 64).Masked().String()
	}
	return client.String()
}

var portSuffix = regexp.MustCompile(`:\d+$`)

// parseHop reads one address of X-Forwarded-For, to which some proxies add a port, brackets, or both.
func parseHop(hop string) (netip.Addr, error) {
	hop = strings.Trim(hop, " \t\"")
	address, err := netip.ParseAddr(strings.Trim(hop, "[]"))
	if err == nil {
		return address, nil
	}
	return netip.ParseAddr(strings.Trim(portSuffix.ReplaceAllString(hop, ""), "[]"))
}

func bucket(table *lru.Cache[string, *rate.Limiter], key string, count int, per time.Duration) *rate.Limiter {
	if found, ok := table.Get(key); ok {
		return found
	}
	fresh := rate.NewLimiter(rate.Limit(float64(count)/per.Seconds()), count)
	if found, ok, _ := table.PeekOrAdd(key, fresh); ok {
		return found
	}
	return fresh
}

// RateError is a refusal that passes with time.
type RateError struct{ error }

func (e RateError) Unwrap() error { return e.error }

// SignIn runs a check of a request's credentials, unless its address has failed too many. Credentials that have
// worked before are still checked, so one bad client cannot lock out all who share its address.
func (c *Callers) SignIn(r *http.Request, check func() (signedIn bool, err error)) error {
	credentials := r.Header.Get("Authorization")
	if credentials == "" {
		credentials = r.Header.Get("Cookie")
	}
	hash := maphash.String(c.seed, credentials)
	_, proven := c.proven.Get(hash)
	if !proven && credentials != "" {
		if failures, ok := c.failures.Peek(c.Address(r)); ok && failures.Tokens() < 1 {
			return RateError{exceeded("failed sign-ins a minute from one address", c.limits.FailedSignInsPerMinute)}
		}
	}
	signedIn, err := check()
	switch {
	case access.CodeOf(err) == access.Unauthenticated:
		c.proven.Remove(hash)
		bucket(c.failures, c.Address(r), c.limits.FailedSignInsPerMinute, time.Minute).Allow()
	case signedIn && !proven:
		c.proven.Add(hash, struct{}{})
	}
	return err
}

// Request counts an operation by a caller: a user's ref, or an address.
func (c *Callers) Request(caller string) error {
	if n := c.limits.RequestsPerSecond; n > 0 && !bucket(c.requests, caller, n, time.Second).Allow() {
		return RateError{exceeded("requests a second from one caller", n)}
	}
	return nil
}

// Subscribe counts a caller's subscription until done is called.
func (c *Callers) Subscribe(caller string) (done func(), err error) {
	return c.hold("subscriptions", caller, "open subscriptions")
}

// Connect counts a websocket, which holds memory even with no subscription, under the same limits.
func (c *Callers) Connect(caller string) (done func(), err error) {
	return c.hold("sockets", caller, "websockets, which is that on open subscriptions")
}

func (c *Callers) hold(kind, caller, what string) (done func(), err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	own := kind + " of " + caller
	switch {
	case c.open[kind] >= c.limits.Subscriptions:
		return nil, RateError{exceeded(what+" on a server", c.limits.Subscriptions)}
	case caller != "" && c.open[own] >= c.limits.SubscriptionsPerCaller:
		return nil, RateError{exceeded(what+" for one caller", c.limits.SubscriptionsPerCaller)}
	}
	c.open[kind]++
	c.open[own]++
	return sync.OnceFunc(func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.open[kind]--
		c.open[own]--
		if c.open[own] == 0 {
			delete(c.open, own)
		}
	}), nil
}

// Open counts the subscriptions and the websockets.
func (c *Callers) Open() (subscriptions, sockets int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.open["subscriptions"], c.open["sockets"]
}
