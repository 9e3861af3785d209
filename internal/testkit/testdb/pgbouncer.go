package testdb

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

const pgBouncerSettings = `[databases]
* = host=127.0.0.1 port=%s user=canis
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 3
max_client_conn = 200
server_login_retry = 1
server_reset_query = SELECT 1
server_reset_query_always = 1
ignore_startup_parameters = extra_float_digits
`

// PgBouncer returns the URL of a pooler in transaction mode, with fewer connections than it has clients.
// It runs a query between any two transactions, so a statement that is parsed in one and bound in the next always fails.
func PgBouncer(t *testing.T, location string) string {
	t.Helper()
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		if program, err = exec.LookPath("/usr/sbin/pgbouncer"); err != nil {
			Skip(t, "PgBouncer is not installed")
		}
	}
	folder, folderErr := os.MkdirTemp("", "canis-pgbouncer-")
	pooled, urlErr := url.Parse(location)
	port, portErr := FreePort()
	if err := errors.Join(folderErr, urlErr, portErr); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	settings := fmt.Appendf(nil, pgBouncerSettings, pooled.Port(), port)
	cmd := Command(folder, program, "pgbouncer.ini")
	if err := errors.Join(Unprivileged(folder), os.WriteFile(filepath.Join(folder, "pgbouncer.ini"), settings, 0o644), cmd.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
	pooled.Host = fmt.Sprintf("127.0.0.1:%d", port)
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(2 * time.Millisecond) {
		if conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", pooled.Host); err == nil && conn.Close() == nil {
			return pooled.String()
		}
	}
	t.Fatal("PgBouncer does not listen")
	return ""
}
