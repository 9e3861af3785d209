package cli

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"time"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/server/limit"
)

// serve runs until the context ends, and then lets the requests under way finish.
func (l *listening) serve(ctx context.Context, site *canis.Canis, handler http.Handler, logger *slog.Logger, announce func(url string)) error {
	listener, url, err := l.listen(ctx)
	if err != nil {
		return err
	}
	defer listener.Close()
	failed := make(chan error, 2)
	start := func(listener net.Listener, handler http.Handler) *http.Server {
		server := &http.Server{
			Handler: handler, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute,
			ErrorLog: slog.NewLogLogger(logger.Handler(), slog.LevelWarn),
		}
		go func() { failed <- server.Serve(listener) }()
		return server
	}
	if l.metricsAddr != "" {
		private, err := new(net.ListenConfig).Listen(ctx, "tcp", l.metricsAddr)
		if err != nil {
			return fmt.Errorf("--metrics-addr: %w", err)
		}
		mux := http.NewServeMux()
		mux.Handle("GET /metrics", site.Metrics())
		defer start(private, mux).Close()
	}
	server := start(listener, handler)
	announce(url)
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	return l.shutDown(ctx, site, server)
}

// ErrTerminated, as the cause of a run's context, says that an orchestrator is stopping the process. Its load balancer
// may go on sending requests until it sees /readyz fail.
var ErrTerminated = errors.New("terminated")

func (l *listening) shutDown(ctx context.Context, site *canis.Canis, server *http.Server) error {
	deadline, cancel := context.WithTimeout(context.WithoutCancel(ctx), l.shutdownTimeout)
	defer cancel()
	site.Drain()
	if errors.Is(context.Cause(ctx), ErrTerminated) {
		time.Sleep(min(l.shutdownDelay, l.shutdownTimeout))
	}
	if err := server.Shutdown(deadline); err != nil {
		return errors.Join(fmt.Errorf("requests were cut off at the --shutdown-timeout of %s", l.shutdownTimeout), server.Close())
	}
	return nil
}

func (l *listening) listen(ctx context.Context) (_ net.Listener, url string, err error) {
	var certificate tls.Certificate
	secure := l.tlsCert != "" || l.tlsKey != ""
	if secure {
		certificate, err = tls.LoadX509KeyPair(l.tlsCert, l.tlsKey)
		if err != nil {
			return nil, "", fmt.Errorf("--tls-cert and --tls-key must both name PEM files: %w", err)
		}
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", l.addr)
	if err != nil {
		return nil, "", err
	}
	if !secure {
		return listener, "http://" + listener.Addr().String(), nil
	}
	config := &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12, NextProtos: []string{"h2", "http/1.1"}}
	return tls.NewListener(listener, config), "https://" + listener.Addr().String(), nil
}

const defaultAddr = "127.0.0.1:8080"

// listening is the flags of a command that serves.
type listening struct {
	addr, publicURL, metricsAddr, tlsCert, tlsKey string
	denied, introspection                         string
	logLevel, logFormat                           string
	origins, proxies                              []string
	maxTokenLifetime                              spanFlag
	tokens, logDenials                            bool
	console, graphiql                             bool
	cacheMiB                                      int
	limits                                        canis.Limits
	shutdownDelay, shutdownTimeout                time.Duration
}

func (l *listening) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&l.addr, "addr", defaultAddr, "the address to listen on")
	flags.StringVar(&l.publicURL, "public-url", "", "the URL at which clients reach this server, for AuthZEN's metadata")
	flags.StringVar(&l.tlsCert, "tls-cert", "", "a certificate chain in PEM, to serve HTTPS")
	flags.StringVar(&l.tlsKey, "tls-key", "", "its private key in PEM")
	flags.StringVar(&l.metricsAddr, "metrics-addr", "", "a second, private address on which to serve /metrics")
	flags.StringSliceVar(&l.proxies, "trusted-proxies", nil, "the addresses or networks whose X-Forwarded-For is believed")
	flags.StringSliceVar(&l.origins, "cors-origins", nil, "the origins that may call from a browser, such as https://app.example.com")
	flags.StringVar(&l.denied, "denied", "errors", "where withheld fields are reported unless a request says: errors or extensions")
	flags.StringVar(&l.introspection, "introspection", "full", "how much of the schema a caller may read: full, viewer or off")
	flags.BoolVar(&l.console, "console", true, "serve the console at /")
	flags.BoolVar(&l.graphiql, "graphiql", true, "serve GraphiQL at /graphiql")
	flags.BoolVar(&l.tokens, "tokens", true, "let users make and use API tokens; those from the command line always work")
	flags.Var(&l.maxTokenLifetime, "max-token-lifetime", "the longest that any token works after it was made, such as 90d; it bounds those that exist too")
	flags.StringVar(&l.logLevel, "log-level", "info", "debug, info, warn or error; info logs each request")
	flags.StringVar(&l.logFormat, "log-format", "text", "text or json")
	flags.BoolVar(&l.logDenials, "log-denials", false, "log who was refused what, on which target and by which condition")
	flags.IntVar(&l.cacheMiB, "cache-mib", canis.DefaultCacheBytes>>20, "roughly the most memory that the cache takes")
	flags.DurationVar(&l.shutdownTimeout, "shutdown-timeout", 25*time.Second, "how long a shutdown may take, its delay included")

	d, to := limit.Defaults, &l.limits
	flags.IntVar(&to.BodyBytes, "max-body-bytes", d.BodyBytes, "the limit on the size of a request")
	flags.IntVar(&to.QueryTokens, "max-query-tokens", d.QueryTokens, "the limit on tokens in a query")
	flags.IntVar(&to.QueryDepth, "max-query-depth", d.QueryDepth, "the limit on the nesting of selections and inputs")
	flags.IntVar(&to.QueryCost, "max-query-cost", d.QueryCost, "the limit on the fields that an operation could return")
	flags.IntVar(&to.Aliases, "max-aliases", d.Aliases, "the limit on aliases in an operation")
	flags.IntVar(&to.Batch, "max-batch", d.Batch, "the limit on the length of a list in an argument")
	flags.IntVar(&to.Subscriptions, "max-subscriptions", d.Subscriptions, "the limit on open subscriptions")
	flags.IntVar(&to.SubscriptionsPerCaller, "max-subscriptions-per-caller", d.SubscriptionsPerCaller, "the same for one caller")
	flags.IntVar(&to.FailedSignInsPerMinute, "max-failed-sign-ins", d.FailedSignInsPerMinute, "the limit on failed sign-ins a minute from one address")
	flags.IntVar(&to.RequestsPerSecond, "max-requests-per-second", 0, "a limit for each caller; 0 is none")
	flags.DurationVar(&to.Timeout, "timeout", d.Timeout, "the deadline of a query or a mutation")
}

func (l *listening) config(cmd *cobra.Command) (config canis.Config, err error) {
	l.limits.Timeout = cmp.Or(l.limits.Timeout, limit.Defaults.Timeout)
	config = canis.Config{
		AllowedOrigins: l.origins, QuietDenials: l.denied == "extensions", Introspection: canis.Introspection(l.introspection),
		DisableConsole: !l.console, DisableGraphiQL: !l.graphiql, Limits: l.limits, CacheBytes: l.cacheMiB << 20, PublicURL: l.publicURL,
		DisableTokens: !l.tokens, MaxTokenLifetime: time.Duration(l.maxTokenLifetime), LogDenials: l.logDenials,
	}
	if l.denied != "errors" && l.denied != "extensions" {
		return config, fmt.Errorf("--denied must be errors or extensions, not %q", l.denied)
	}
	if l.shutdownDelay < 0 || l.shutdownTimeout <= 0 {
		return config, errors.New("--shutdown-timeout must be positive, and --shutdown-delay must not be negative")
	}
	if l.cacheMiB < 1 {
		return config, fmt.Errorf("--cache-mib must be at least 1, not %d", l.cacheMiB)
	}
	for _, proxy := range l.proxies {
		network, err := netip.ParsePrefix(proxy)
		if address, notOne := netip.ParseAddr(proxy); notOne == nil {
			network = netip.PrefixFrom(address, address.BitLen())
		} else if err != nil {
			return config, fmt.Errorf("--trusted-proxies: %q is neither an address nor a network such as 10.0.0.0/8", proxy)
		}
		config.TrustedProxies = append(config.TrustedProxies, network)
	}
	config.Logger, err = l.logger(cmd)
	return config, err
}

func (l *listening) logger(cmd *cobra.Command) (*slog.Logger, error) {
	var level slog.Level
	if level.UnmarshalText([]byte(l.logLevel)) != nil {
		return nil, fmt.Errorf("--log-level must be debug, info, warn or error, not %q", l.logLevel)
	}
	options := &slog.HandlerOptions{Level: level}
	switch l.logFormat {
	case "text":
		return slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), options)), nil
	case "json":
		return slog.New(slog.NewJSONHandler(cmd.ErrOrStderr(), options)), nil
	}
	return nil, fmt.Errorf("--log-format must be text or json, not %q", l.logFormat)
}
