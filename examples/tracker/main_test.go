package tracker_test

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/canis-graphql/canis/examples/tracker"
	"github.com/canis-graphql/canis/examples/tracker/globalid"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

func must(t testing.TB, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}

type site struct {
	*tracker.App
	t   *testing.T
	db  *sql.DB
	url string
	log *logBuffer
}

func start(t *testing.T, location string, config tracker.Config) *site {
	t.Helper()
	s := &site{t: t, log: &logBuffer{}}
	var err error
	if config.DB == nil {
		config.DB, config.Dialect, err = testdb.Connect(location)
		must(t, err)
		t.Cleanup(func() { _ = config.DB.Close() })
	}
	config.Logger = slog.New(slog.NewJSONHandler(s.log, &slog.HandlerOptions{Level: slog.LevelWarn}))
	s.App, err = tracker.Open(t.Context(), config)
	must(t, err)
	t.Cleanup(func() { _ = s.Canis.Close() })
	server := httptest.NewServer(s.App)
	t.Cleanup(server.Close)
	s.db, s.url = config.DB, server.URL
	return s
}

var seeded = testdb.Template{Fill: func(t *testing.T, location string) { start(t, location, tracker.Config{}) }}

func onEach(t *testing.T, config tracker.Config, test func(*testing.T, *site)) {
	t.Parallel()
	seeded.Each(t, func(t *testing.T, location string) { test(t, start(t, location, config)) })
}

func (s *site) system() context.Context { return s.Canis.AsSystem(s.t.Context()) }

func (s *site) exec(statement string) {
	s.t.Helper()
	_, err := s.db.ExecContext(s.t.Context(), withIDs(statement))
	must(s.t, err)
}

// client writes an id as <Ticket T-1016>, and a UUID as <T-1016>.
type client struct{ apitest.Client }

func clientAt(t *testing.T, url, user string) client {
	return client{apitest.Client{T: t, URL: url}.With("X-User", tracker.Key(user).String())}
}

func (s *site) as(user string) client { return clientAt(s.t, s.url+"/graphql", user) }

var placeholder = regexp.MustCompile(`<(?:(Membership|Profile|Project|Team|Ticket|User|Workspace) )?([A-Z][^<>]*)>`)

func withIDs(text string) string {
	return placeholder.ReplaceAllStringFunc(text, func(match string) string {
		parts := placeholder.FindStringSubmatch(match)
		if parts[1] == "" {
			return tracker.Key(parts[2]).String()
		}
		return globalid.Encode(parts[1], tracker.Key(parts[2]))
	})
}

func (c client) ask(query string) apitest.Response { return c.Do(withIDs(query)) }

// want checks the values at a path, or with the path "code", the first error's.
func (c client) want(query, path, want string) {
	c.T.Helper()
	r := c.ask(query)
	got := string(r.Code())
	if path != "code" && len(r.Errors) == 0 {
		got = r.One(path)
	}
	if got != withIDs(want) {
		c.T.Errorf("%s\n got %q in %s\nwant %q", query, got, r.Body, want)
	}
}

func (c client) wantTickets(keys string) {
	c.T.Helper()
	c.want(`{ tickets(orderBy: {field: KEY}) { edges { node { key } } } }`, "tickets.edges.node.key", keys)
}

// unordered is a response with its errors in order, since those of concurrent fields come in any, and with its plain
// lists in order, since entgql gives those no ORDER BY.
func unordered(r apitest.Response) string {
	var errs []string
	for _, err := range r.Errors {
		path := slices.DeleteFunc(slices.Clone(err.Path), func(step any) bool { _, isIndex := step.(float64); return isIndex })
		errs = append(errs, fmt.Sprint(err.Message, path, err.Extensions))
	}
	slices.Sort(errs)
	sortLists("", r.Data)
	return fmt.Sprint(r.Status, apitest.JSON(r.Data), errs, r.Extensions)
}

func sortLists(name string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for name, field := range value {
			sortLists(name, field)
		}
	case []any:
		for _, item := range value {
			sortLists("", item)
		}
		if name != "edges" && name != "_entities" {
			slices.SortFunc(value, func(a, b any) int { return strings.Compare(apitest.JSON(a), apitest.JSON(b)) })
		}
	}
}

type logBuffer struct {
	sync.Mutex
	text bytes.Buffer
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.text.Write(p)
}

type logLine struct {
	Level, Msg, Kind, Field, Needs string
	Count                          int
	text                           string
}

func (b *logBuffer) take(t *testing.T) (lines []logLine) {
	b.Lock()
	defer b.Unlock()
	for text := range strings.Lines(b.text.String()) {
		line := logLine{text: text}
		must(t, json.Unmarshal([]byte(text), &line))
		lines = append(lines, line)
	}
	b.text.Reset()
	return lines
}
