//go:build unix

package faults_test

import (
	"context"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/coder/websocket"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func (v *server) events(ctx context.Context) (io.ReadCloser, error) {
	request, _ := http.NewRequestWithContext(ctx, http.MethodPost, v.URL, strings.NewReader(`{"query": "subscription { accessChanged { id } }"}`))
	request.Header = http.Header{"Content-Type": {"application/json"}, "Accept": {"text/event-stream"}, "Authorization": {v.Headers["Authorization"]}}
	r, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	return r.Body, nil
}

func (v *server) socket(ctx context.Context) (*websocket.Conn, error) {
	options := &websocket.DialOptions{Subprotocols: []string{"graphql-transport-ws"}, HTTPHeader: http.Header{"Authorization": {v.Headers["Authorization"]}}}
	conn, _, err := websocket.Dial(ctx, v.URL, options) //nolint:bodyclose // The library does.
	if err != nil {
		return nil, err
	}
	_ = conn.Write(ctx, websocket.MessageText, []byte(`{"type": "connection_init"}`))
	if _, _, err := conn.Read(ctx); err != nil {
		return nil, err
	}
	return conn, conn.Write(ctx, websocket.MessageText, []byte(`{"type": "subscribe", "id": "1", "payload": {"query": "subscription { accessChanged { id } }"}}`))
}

func TestSIGTERMDrains(t *testing.T) {
	t.Parallel()
	s := newSite(t, testdb.Postgres(t))
	v, db := s.serve("--shutdown-delay", "2s"), s.db()
	events, err := v.events(t.Context())
	must(t, err)
	defer events.Close()
	socket, err := v.socket(t.Context())
	must(t, err)
	_, release := hold(t, db, lockSite)
	answered := make(chan apitest.Response)
	go func() { r, _ := v.try(t.Context(), grantAna); answered <- r }()
	until(t, "a request is under way", func() bool { return count(t, db, waiting) > 0 })

	must(t, v.process.Process.Signal(syscall.SIGTERM))
	if told, err := io.ReadAll(events); err != nil || !strings.Contains(string(told), "shutting down") || strings.Contains(string(told), "event: complete") {
		t.Errorf("the event stream got %q, %v", told, err)
	}
	if _, _, err := socket.Read(t.Context()); websocket.CloseStatus(err) != websocket.StatusGoingAway {
		t.Errorf("the websocket got %v", err)
	}
	if ready := v.status("/readyz"); ready != http.StatusServiceUnavailable {
		t.Errorf("during the delay /readyz gives %d", ready)
	}
	v.Want(anaCanRead, `{"can": false}`)
	until(t, "the server takes no more", func() bool { return v.status("/healthz") == 0 })
	release()
	if r := <-answered; !r.Has(`{"grant": {"changed": true}}`) {
		t.Errorf("the request under way got %+v", r)
	}
	must(t, v.process.Wait())
}

func TestAShutdownEndsAtItsTimeout(t *testing.T) {
	t.Parallel()
	s := newSite(t, testdb.Postgres(t))
	v, db := s.serve("--timeout", "1h", "--shutdown-delay", "0s", "--shutdown-timeout", "200ms"), s.db()
	hold(t, db, lockSite)
	go func() { _, _ = v.try(t.Context(), grantAna) }()
	until(t, "a request is under way", func() bool { return count(t, db, waiting) > 0 })
	v.terminate(t)
	if !strings.Contains(v.log(), "cut off at the --shutdown-timeout") {
		t.Errorf("the server said %s", v.log())
	}
}

// metric sums the series whose names and labels start so.
func metric(t *testing.T, address, name string) (sum float64) {
	t.Helper()
	r, err := http.Get("http://" + address + "/metrics")
	must(t, err)
	defer r.Body.Close()
	text, _ := io.ReadAll(r.Body)
	found := regexp.MustCompile(`(?m)^`+regexp.QuoteMeta(name)+`\S* (\S+)$`).FindAllSubmatch(text, -1)
	if found == nil {
		t.Fatalf("there is no metric %s", name)
	}
	for _, match := range found {
		value, _ := strconv.ParseFloat(string(match[1]), 64)
		sum += value
	}
	return sum
}

func TestASoakLeaksNothing(t *testing.T) {
	testdb.EachEmpty(t, func(t *testing.T, location string) {
		// At this setting the collector runs all the time, so its goal follows the live heap.
		t.Setenv("GOGC", "10")
		private := freeAddress(t)
		v := newSite(t, location).serve("--metrics-addr", private)
		round := func() (goroutines, heap float64) {
			var clients sync.WaitGroup
			for range 4 {
				clients.Go(func() {
					for range testdb.Size(8, 25) {
						ctx, leave := context.WithCancel(t.Context())
						events, eventsErr := v.events(ctx)
						socket, socketErr := v.socket(ctx)
						if eventsErr != nil || socketErr != nil {
							t.Error(eventsErr, socketErr)
							leave()
							return
						}
						for _, query := range []string{grantAna, anaCanRead, revokeAna, `{ organizations { nodes { resources { totalCount } } } }`, "{ nonsense"} {
							if _, err := v.try(ctx, query); err != nil {
								t.Error(err)
							}
						}
						_, _ = socket.CloseNow(), events.Close()
						leave()
					}
				})
			}
			clients.Wait()
			http.DefaultClient.CloseIdleConnections()
			until(t, "all is given back", func() bool {
				return metric(t, private, "canis_subscriptions")+metric(t, private, "go_sql_in_use_connections") == 0
			})
			return metric(t, private, "go_goroutines"), metric(t, private, "go_memstats_next_gc_bytes")
		}
		goroutines, heap := round()
		round()
		_, heapAfter := round()
		// Two more rounds have opened 400 streams. Were each to leave one goroutine, or 10 KiB, it would show.
		until(t, "the goroutines have ended", func() bool { return metric(t, private, "go_goroutines") <= goroutines+5 })
		if heapAfter > heap+4<<20 {
			t.Errorf("the heap has grown from %.0f to %.0f bytes", heap, heapAfter)
		}
	})
}

func TestLogsAndMetrics(t *testing.T) {
	t.Parallel()
	s, private := newSite(t, testdb.SQLite(t)), freeAddress(t)
	v := s.serve("--metrics-addr", private, "--log-format", "json", "--trusted-proxies", "127.0.0.0/8")
	ana := strings.TrimSpace(s.run("token", "create", "user:ana"))
	r := v.Bearer(ana).With("X-Request-Id", "from-the-proxy").With("X-Forwarded-For", "192.0.2.1, 192.0.2.7").Fails(anaCanRead, access.Forbidden, "")
	made := v.With("X-Request-Id", "a b\"c").OK(`mutation { createToken(name: "x") { secret } }`)
	v.Bearer("canis_mistyped_secret").Fails(anaCanRead, access.Unauthenticated, "")
	v.OK(anaCanRead)
	until(t, "all are logged", func() bool { return strings.Count(v.log(), `"msg":"request"`) == 4 })

	lines := map[string]string{}
	for line := range strings.Lines(v.log()) {
		var entry struct {
			ID            string `json:"request_id"`
			User, Address string
		}
		must(t, json.Unmarshal([]byte(line), &entry))
		lines[entry.ID] = entry.User + " " + entry.Address
	}
	if got := lines["from-the-proxy"]; r.Header.Get("X-Request-Id") != "from-the-proxy" || got != "user:ana 192.0.2.7" {
		t.Errorf("the first request is logged as %q", got)
	}
	if id := made.Header.Get("X-Request-Id"); len(id) != 16 || lines[id] != "user:operator 127.0.0.1" {
		t.Errorf("the request %q is logged as %q", id, lines[id])
	}
	if strings.Contains(v.log(), "canis_") {
		t.Errorf("the log has a token:\n%s", v.log())
	}

	for name, want := range map[string]float64{
		`canis_denials_total{permission="grant.read"}`: 1, `canis_request_duration_seconds_count{status="200"}`: 3,
		`canis_request_duration_seconds_count{status="401"}`: 1, "go_sql_max_open_connections": 16,
	} {
		if got := metric(t, private, name); got != want {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	if metric(t, private, "canis_cache_hits_total") == 0 || v.status("/metrics") != http.StatusNotFound {
		t.Error("the cache is not counted, or the metrics are public")
	}
}

func TestTLS(t *testing.T) {
	t.Parallel()
	// This server is here for its certificate, and for a client that trusts it.
	lender := httptest.NewTLSServer(nil)
	defer lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	must(t, err)
	s := newSite(t, testdb.SQLite(t))
	s.write("cert.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw})))
	s.write("key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	v := s.serve("--tls-cert", "cert.pem", "--tls-key", "key.pem")
	r, err := lender.Client().Get(strings.Replace(v.base, "http", "https", 1) + "/readyz")
	must(t, err)
	if r.Body.Close() != nil || r.StatusCode != http.StatusOK || v.status("/readyz") == http.StatusOK {
		t.Errorf("HTTPS gives %d, and plain HTTP %d", r.StatusCode, v.status("/readyz"))
	}
	if out, err := s.command("serve", "--tls-cert", "cert.pem").CombinedOutput(); err == nil || !strings.Contains(string(out), "--tls-key") {
		t.Errorf("a certificate with no key: %s", out)
	}
}

func TestBackupAndRestore(t *testing.T) {
	t.Parallel()
	testdb.EachEmpty(t, func(t *testing.T, location string) {
		s := newSite(t, location)
		v := s.serve()
		v.OK(grantAna)
		v.OK(`mutation { invite(input: {email: "new@example.com", roles: ["reader"], target: "folder:a"}) { id } }`)
		const everything = `{ auditLog { nodes { id action after } } viewer { tokens { id } } invitations(target: "folder:a") { id } }`
		data, answer, backup := s.run("export"), v.OK(everything), filepath.Join(s.folder, "backup")

		restored := *s
		postgres := func(program string, args ...string) {
			if out, err := exec.Command(testdb.Program(program), args...).CombinedOutput(); err != nil {
				t.Fatal(fmt.Errorf("%s: %w\n%s", program, err, out))
			}
		}
		if database.IsPostgres(location) {
			postgres("pg_dump", "--format=custom", "--file", backup, location)
			restored.database = testdb.Postgres(t)
			postgres("pg_restore", "--no-owner", "--dbname", restored.database, backup)
		} else {
			// SQLite would take this name for a URI.
			backup = filepath.Join(s.folder, "file:copy.db")
			s.run("backup", "file:copy.db")
			written, err := filepath.Glob(filepath.Join(s.folder, "*copy*"))
			must(t, err)
			if info, err := os.Stat(backup); err != nil || len(written) != 1 || info.Size() == 0 || info.Mode().Perm() != 0o600 {
				t.Fatalf("the backup has written %v: %v, %v", written, info, err)
			}
			if restored.database = backup; s.command("backup", backup).Run() == nil {
				t.Error("a backup has overwritten a file")
			}
		}
		v.OK(revokeAna)

		again := restored.serve()
		again.Want(anaCanRead, `{"can": true}`)
		if again.Want(everything, apitest.JSON(answer.Data)); restored.run("export") != data {
			t.Error("the restored data differs")
		}
		again.Want(revokeAna, `{"revoke": {"changed": true}}`)
	})
}
