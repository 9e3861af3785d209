package canis

import (
	"context"
	"database/sql"
	"log/slog"
	"net/http"
	"net/netip"
	"time"

	"go.opentelemetry.io/otel/trace"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/rowguard"
)

// DefaultCacheBytes holds about 100,000 users' permissions and the places of a million objects.
const DefaultCacheBytes = 160 << 20

// Config says how to open a site. Only Policy and a database are required.
type Config struct {
	// Policy comes from access.ParsePolicy.
	Policy *access.Policy

	// Database is the path of an SQLite file, or a PostgreSQL connection string as psql takes it.
	Database string
	// MaxConnections is the most that are opened to Database; 32 if 0. Requests beyond that wait for their turn.
	MaxConnections int
	// Client is an app's ent client, generated with entguard. It gives Entities and, unless Database or DB is set, DB and Dialect.
	Client rowguard.Client
	// DB is an app's own pool, in place of Database. Canis adds tables whose names start with canis_.
	DB *sql.DB
	// Dialect is that of DB, as ent names it: dialect.Postgres or dialect.SQLite.
	Dialect string
	// ReadDatabase is the connection string of a streaming replica of a PostgreSQL site, and ReadDB an app's own pool on
	// one. It answers Canis's lists and cold look-ups whenever it has all that the primary had when a request arrived.
	ReadDatabase string
	ReadDB       *sql.DB

	// Entities is the ent.CanisEntities that entguard generates for an app whose tables are in this database.
	Entities *rowguard.Schema
	// Attributes is for an app without ent. It has the types whose attributes the app keeps itself, each with the
	// function that reads them for some objects. That may be nil if the type's Go values implement guard.Attributed:
	// a check that has no such value at hand is then denied wherever attributes matter.
	Attributes map[string]func(context.Context, []access.Ref) (map[access.Ref]access.Attributes, error)

	// Bypass ties an app's own way round ent's privacy rules to the system: an ent call whose context it is true for is the system's.
	// It is asked for each call, so it must be quick. It does not count below a sign-in, AsUser or SignIn for whose context it was true already.
	Bypass func(context.Context) bool

	// DecodeID is for an app whose GraphQL ids are not its tables' own, such as base64 or gid:// ones. It splits each id
	// that a directive's target takes from an argument into the two parts of a ref. The type may be the policy's or
	// GraphQL's, or "" if the id does not say. An id of another type than the target's, or an error, names nothing.
	DecodeID func(id string) (typ, key string, err error)
	// ReportOnly makes the app's own schema and ent client withhold nothing, and report what they would have. Canis's own
	// API still enforces.
	ReportOnly bool
	// ReportOnlyTypes is ReportOnly for some of the policy's types alone.
	ReportOnlyTypes []string

	// OIDC, if set, accepts the bearer tokens of an identity provider.
	OIDC OIDC
	// Authenticate is an app's own sign-in. It returns nil for a request with no credentials, and an error for one
	// with bad ones. Requests that carry a Canis API token do not reach it.
	Authenticate func(*http.Request) (*Identity, error)
	// Admit, if set, is asked about every user whom a request names, whatever the credential, and again while a
	// subscription is open. An error refuses them as one from Authenticate does. With it, report-only mode lifts no refusal of a sign-in.
	Admit func(*http.Request, Caller) error
	// DisableTokens stops users from making API tokens, and those that they have made from working. The tokens from the
	// command line, and the sign-ins from links, go on.
	DisableTokens bool
	// MaxTokenLifetime, if set, is the longest that any token works after it was made, even one that exists already.
	MaxTokenLifetime time.Duration

	// SendInvitation, if set, is called once each invitation has been committed, to mail it. If it fails, the invitation
	// stays, and the inviter is told to pass its link on.
	SendInvitation func(context.Context, Invitation) error

	// AllowedOrigins may call the API from a browser, with cookies: https://app.example.com. "*" is any, without.
	AllowedOrigins []string
	// QuietDenials is as if each request had the header Canis-Denied: extensions, unless it says errors.
	QuietDenials bool
	// Introspection is IntrospectionFull if empty.
	Introspection Introspection
	// DisableConsole and DisableGraphiQL take those pages out of [Canis.Handler].
	DisableConsole, DisableGraphiQL bool
	// PublicURL is where clients reach [Canis.Handler], such as https://example.com/canis. AuthZEN's metadata needs it.
	PublicURL string
	// Brand makes the console your product's.
	Brand Brand

	// UploadBytes, if set, lets the handlers of [Canis.GraphQL] take multipart requests with files, up to that size.
	UploadBytes int

	Limits Limits
	// TrustedProxies are those whose X-Forwarded-For names the client, for the limits and the log.
	TrustedProxies []netip.Prefix
	// CacheBytes is roughly the most memory that the cache takes; DefaultCacheBytes if 0. The cache is checked against
	// the database within every request, so it is never stale.
	CacheBytes int

	// Logger is slog.Default() if nil.
	Logger *slog.Logger
	// LogDenials logs each field, row and write that a GraphQL request is refused, up to 20 for one request.
	LogDenials bool
	// TracerProvider, if nil, is that of the span in a request's context, or else OpenTelemetry's global one.
	TracerProvider trace.TracerProvider
}

// Introspection is how much of a schema a caller may read. Queries always validate against all of it.
type Introspection string

// Unless introspection is full, errors suggest no names from the schema.
const (
	IntrospectionFull Introspection = "full"
	// IntrospectionViewer leaves out what the caller can use nowhere.
	IntrospectionViewer Introspection = "viewer"
	IntrospectionOff    Introspection = "off"
)

// OIDC names an identity provider. A user is made at first sight, with the subject claim as their id.
type OIDC struct {
	// Issuer must match a token's iss, and Audience its aud. Audience may list several, with commas between.
	Issuer, Audience string
	// SubjectClaim is "sub" if empty. It must be a claim that people cannot choose for themselves.
	SubjectClaim string
	// ClientID, if set, lets the console sign people in, as a public client with PKCE. With no Audience, it counts among Clients.
	ClientID string
	// Clients lists, with commas between, the clients whose tokens are accepted whatever their audience.
	Clients string

	// These are "name", "email" and "email_verified" if empty. A dot leads into a claim that is an object. An address
	// counts only if it is verified, so another EmailClaim needs an EmailVerifiedClaim or TrustEmail.
	NameClaim, EmailClaim, EmailVerifiedClaim string
	// TrustEmail takes an address for verified unless the token says that it is not. It is for a provider that gives no
	// token to anybody whose address it has not verified. It does not count for Supabase's tokens, or an anonymous user's.
	TrustEmail bool
	// UserInfo asks the provider's userinfo endpoint for the address and the name that a token lacks.
	UserInfo bool

	// Scopes are those that the console asks for: "openid profile email" if empty.
	Scopes string
	// Parameters are added to the console's request to sign in, as in "prompt=login&organization=acme".
	Parameters string

	// AllowAnonymous accepts the users whom Supabase or Firebase makes for visitors who have not signed in. Anybody can then
	// become a user, and hold the policy's everyone role.
	AllowAnonymous bool
	// RequestClaims says which claims are the policy's request values, as in "mfa_at=auth_time,methods=amr". A time that is a
	// number is in seconds. They must be claims that people cannot choose for themselves.
	RequestClaims string
}

// Limits bound what one request, caller or address can make a server do. Each zero stands for its default.
type Limits struct {
	// BodyBytes is the size of a request or of a websocket message: 4 MiB. It also bounds what further uses of a variable or a
	// fragment add to the arguments, and an AuthZEN batch with its defaults applied.
	BodyBytes int
	// QueryTokens is the number of tokens in a query: 15,000.
	QueryTokens int
	// QueryDepth is how deep selections, and inputs, may nest: 30.
	QueryDepth int
	// QueryCost is the number of fields that an operation could return, and of values in their arguments, with page
	// sizes multiplied and fragments expanded: 5,000,000.
	QueryCost int
	// Aliases is the number of aliases in an operation, and of repeats of a field in one selection: 500.
	Aliases int
	// Batch is the length of any list in an argument: 10,000.
	Batch int
	// TreeDepth is the number of levels of objects: 64.
	TreeDepth int
	// Subscriptions is how many may be open on a server: 10,000. SubscriptionsPerCaller is the same for one user, or
	// for one address with nobody signed in: 100. Both also bound the number of websockets.
	Subscriptions, SubscriptionsPerCaller int
	// FailedSignInsPerMinute is counted for each address: 100.
	FailedSignInsPerMinute int
	// RequestsPerSecond is counted for each caller. It is off unless set.
	RequestsPerSecond int
	// Timeout is the deadline of a query or a mutation, and of each of Canis's statements outside one: 30 seconds.
	Timeout time.Duration
}
