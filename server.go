// Package canis guards a GraphQL API with directives, and serves the API in which tenants manage their access.
package canis

//go:generate go tool gqlgen generate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/handler"

	"github.com/canis-graphql/canis/graph"
	"github.com/canis-graphql/canis/graph/guard"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/engine/cache"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/server"
	"github.com/canis-graphql/canis/internal/server/auth"
	"github.com/canis-graphql/canis/internal/server/authzen"
	"github.com/canis-graphql/canis/internal/server/limit"
	"github.com/canis-graphql/canis/internal/sqltree"
	"github.com/canis-graphql/canis/internal/stale"
	"github.com/canis-graphql/canis/internal/tracing"
)

// Canis is an open site.
type Canis struct {
	config   Config
	db       *database.DB
	replica  *database.Replica
	requests request.Requests
	engine   *engine.Engine
	auth     auth.Authenticator
	api      http.Handler
	pages    http.Handler
	authzen  authzen.API
	endpoint server.Options
	drain    context.CancelFunc
	cache    *cache.Cache
	metrics  *server.Metrics
	// unlist is nil unless the site guards an app's tables.
	unlist func()
}

// Open brings the database up to date and readies the API.
func Open(ctx context.Context, config Config) (_ *Canis, err error) {
	if config.Policy == nil {
		return nil, errors.New("canis: Config.Policy is required")
	}
	config, err = config.withClient()
	if err != nil {
		return nil, err
	}
	config.Logger = cmp.Or(config.Logger, slog.Default())
	limits, err := limit.Limits(config.Limits).Filled()
	if err != nil {
		return nil, err
	}
	if config.MaxTokenLifetime < 0 {
		return nil, errors.New("canis: the longest lifetime of a token (--max-token-lifetime or Config.MaxTokenLifetime) must not be negative")
	}
	c := &Canis{config: config}
	c.requests.Settings.Tokens = model.TokenRules{Disabled: config.DisableTokens, MaxLifetime: config.MaxTokenLifetime}
	c.warnOfPolicy(ctx)
	c.warnOfTokens(ctx)
	c.logAttributesOfTheSystem(ctx)
	c.endpoint = server.Options{
		SignIn: c.signIn, Origins: config.AllowedOrigins, Introspection: string(cmp.Or(config.Introspection, IntrospectionFull)),
		Limits: limits, Callers: limit.NewCallers(limits, config.TrustedProxies), Tracer: tracing.New(config.TracerProvider),
	}
	c.endpoint.Closing, c.drain = context.WithCancel(context.Background())
	defer func() {
		if err != nil {
			_ = c.Close()
		}
	}()
	if err := c.endpoint.Check(); err != nil {
		return nil, err
	}
	if err := c.openConsole(); err != nil {
		return nil, err
	}
	c.authzen, err = authzen.New(config.PublicURL, limits)
	if err != nil {
		return nil, err
	}
	c.requests.Timeout, c.requests.LogDenials = limits.Timeout, config.LogDenials
	options := database.Options{Connections: config.MaxConnections, Timeout: limits.Timeout, Logger: config.Logger}
	c.db, err = openDatabase(config, options)
	if err != nil {
		return nil, err
	}
	c.replica, err = openReplica(config, c.db, options)
	if err != nil {
		return nil, err
	}
	c.engine, err = c.openEngine(ctx)
	if err != nil {
		return nil, err
	}
	c.engine.MaxDepth = limits.TreeDepth
	c.cache = c.engine.EnableCache(cmp.Or(config.CacheBytes, DefaultCacheBytes))
	if c.replica != nil {
		// A request that has written must see its own writes.
		c.engine.UseReplica(c.replica, func(ctx context.Context) bool { return request.From(ctx).Current() && request.From(ctx).Writes() == 0 })
	}
	c.metrics = server.NewMetrics(server.MetricSources{Pools: c.db.Pools(), Replica: c.replica, Cache: c.cache, Subscriptions: func() int {
		open, _ := c.endpoint.Callers.Open()
		return open
	}})
	c.auth, err = c.authenticator(ctx)
	if err != nil {
		return nil, err
	}
	c.api, err = c.handler(graph.Schema(), request.API{Own: true}, c.endpoint, handler.FieldFunc(server.PlainRefs), server.PlainNumbers{})
	if err != nil {
		return nil, err
	}
	// This comes last, so that the log has no policy with which a server refused to start.
	if err := c.openApp(ctx); err != nil {
		return nil, err
	}
	if err := change.StartWithPolicy(ctx, c.engine); err != nil {
		return nil, fmt.Errorf("noting the policy in the audit log: %w", err)
	}
	return c, nil
}

func openDatabase(config Config, options database.Options) (*database.DB, error) {
	switch {
	case (config.DB == nil) == (config.Database == ""):
		return nil, errors.New("canis: set exactly one of Config.Database and Config.DB, or else Config.Client")
	case config.MaxConnections < 0:
		return nil, errors.New("canis: Config.MaxConnections must not be negative")
	case config.DB == nil:
		return database.Open(config.Database, options)
	case config.MaxConnections != 0:
		return nil, errors.New("canis: Config.MaxConnections is for Config.Database; limit your own pool with SetMaxOpenConns")
	}
	if _, err := sqltree.DialectNamed(config.Dialect); err != nil {
		return nil, fmt.Errorf("canis: Config.Dialect %w", err)
	}
	return database.Borrow(config.DB, config.Dialect, options), nil
}

// openReplica returns nil if there is none.
func openReplica(config Config, primary *database.DB, options database.Options) (*database.Replica, error) {
	switch {
	case config.ReadDatabase == "" && config.ReadDB == nil:
		return nil, nil
	case !primary.Postgres():
		return nil, errors.New("canis: a replica (--read-db, Config.ReadDatabase or Config.ReadDB) is for a site on PostgreSQL")
	case config.ReadDatabase == "":
		return database.BorrowReplica(config.ReadDB, options), nil
	case config.ReadDB != nil:
		return nil, errors.New("canis: set Config.ReadDatabase or Config.ReadDB, not both")
	}
	replica, err := database.OpenReplica(config.ReadDatabase, options)
	if err != nil {
		return nil, fmt.Errorf("opening the replica: %w", err)
	}
	return replica, nil
}

func (c *Canis) openEngine(ctx context.Context) (*engine.Engine, error) {
	// A migration may take far longer than a request may.
	ctx, cancel := context.WithTimeout(ctx, 24*time.Hour)
	defer cancel()
	e, err := engine.New(ctx, c.db, c.config.Policy)
	if err != nil {
		return nil, fmt.Errorf("opening the database: %w", err)
	}
	if err := c.db.Prepare(ctx); err != nil {
		return nil, err
	}
	writers, err := c.db.OpenWriters(ctx)
	if err != nil {
		return nil, err
	}
	if len(writers) > 0 {
		c.config.Logger.WarnContext(ctx, "a database role that is open to many may write Canis's tables, and so give itself any access", "roles", writers,
			"hint", "revoke its rights, or give the tables a schema of their own, as docs/operations.md shows")
	}
	if c.config.Entities != nil {
		if err := e.Store.Embed(ctx, c.config.Entities); err != nil {
			return nil, err
		}
	}
	if c.config.Entities != nil || c.config.Attributes != nil {
		if err := e.Store.UseAppAttributes(ctx, c.attributeReaders()); err != nil {
			return nil, err
		}
	}
	if err := stale.Check(ctx, e); err != nil {
		return nil, err
	}
	notes, err := stale.Notes(ctx, e)
	for _, note := range notes {
		c.config.Logger.WarnContext(ctx, "stored data names what the policy no longer has; it is kept, and gives nothing by that name", "what", note,
			"hint", "if a role or a permission was only renamed, run canis rename")
	}
	return e, err
}

func (c *Canis) guard(schema graphql.ExecutableSchema, api request.API) (graphql.HandlerExtension, error) {
	setup := request.Guarding{API: api, HidesSchema: c.endpoint.Introspection != server.Full}
	g, err := guard.NewContext(request.WithGuarding(c.onSite(context.Background()), setup), schema.Schema(), c.config.Policy)
	if err != nil {
		return nil, err
	}
	g.TrimIntrospection = c.config.Introspection == IntrospectionViewer
	return server.Guarded(g, c.endpoint, api.ReportOnly), nil
}

func (c *Canis) handler(schema graphql.ExecutableSchema, api request.API, options server.Options, extensions ...graphql.HandlerExtension) (http.Handler, error) {
	g, err := c.guard(schema, api)
	if err != nil {
		return nil, err
	}
	return c.observed(server.New(schema, g, options, extensions)), nil
}

// Handler serves /graphql, AuthZEN below /access/v1, /healthz, /readyz, the console at / and /graphiql. To mount it under
// a prefix, use http.StripPrefix.
func (c *Canis) Handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/graphql", c.api)
	for path, handler := range c.authzen.Endpoints() {
		mux.Handle(path, c.observed(authzen.EchoID(c.endpoint.Plain(handler, authzen.Refuse))))
	}
	for _, path := range []string{authzen.MetadataPath, authzen.MetadataPath + "/"} {
		mux.Handle("GET "+path, authzen.EchoID(http.HandlerFunc(c.authzen.ServeMetadata)))
	}
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", c.ready)
	mux.Handle("/", c.pages)
	return mux
}

// Drain makes /readyz fail, and ends all subscriptions so that their clients connect again. Call it a few seconds
// before http.Server.Shutdown, or pass it to RegisterOnShutdown: Shutdown would otherwise wait for them.
func (c *Canis) Drain() { c.drain() }

// Close drains, and releases what Open made. A pool that was passed in stays open.
func (c *Canis) Close() error {
	c.Drain()
	if c.unlist != nil {
		c.unlist()
	}
	// http.Server.Shutdown does not wait for websockets, whose clients are being told why they end.
	for deadline := time.Now().Add(2 * time.Second); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if _, sockets := c.endpoint.Callers.Open(); sockets == 0 {
			break
		}
	}
	if c.auth.Uses != nil {
		c.auth.Uses.Close()
	}
	var faults []error
	if c.replica != nil {
		faults = append(faults, c.replica.Close())
	}
	if c.db != nil {
		faults = append(faults, c.db.Close())
	}
	return errors.Join(faults...)
}
