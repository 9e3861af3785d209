package testdb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"time"
)

// programs is the folder of PostgreSQL's server programs, or "". Debian keeps them off the PATH.
var programs = sync.OnceValue(func() string {
	candidates, _ := filepath.Glob("/usr/lib/postgresql/*/bin")
	if out, err := exec.CommandContext(context.Background(), "pg_config", "--bindir").Output(); err == nil {
		candidates = append([]string{strings.TrimSpace(string(out))}, candidates...)
	}
	if initdb, err := exec.LookPath("initdb"); err == nil {
		candidates = append(candidates, filepath.Dir(initdb))
	}
	for _, folder := range candidates {
		if _, err := exec.LookPath(filepath.Join(folder, "postgres")); err == nil {
			return folder
		}
	}
	return ""
})

// Program returns the path of one of PostgreSQL's programs.
func Program(name string) string { return filepath.Join(programs(), name) }

// Server is a throw-away PostgreSQL on loopback.
type Server struct {
	Port int
	// Settings are added to the server's command line, as name=value.
	Settings []string
	folder   string
	process  *exec.Cmd
}

// FreePort returns a loopback port that was free a moment ago.
func FreePort() (int, error) {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port, nil //nolint:forcetypeassert // It is a TCP listener.
}

// NewServer makes and starts a server. Its default collation is not byte order, as on most real ones.
func NewServer(settings ...string) (*Server, error) {
	return newServer(inMemory(), settings, (*Server).initialize)
}

// NewDurableServer is NewServer for a benchmark: its commits wait for a disk.
func NewDurableServer(settings ...string) (*Server, error) {
	return newServer("", append(settings, "fsync=on", "full_page_writes=on"), (*Server).initialize)
}

func newServer(parent string, settings []string, fill func(*Server) error) (*Server, error) {
	folder, err := os.MkdirTemp(parent, "canis-postgres-")
	if err != nil {
		return nil, err
	}
	s := &Server{folder: folder, Settings: settings}
	if s.Port, err = FreePort(); err == nil {
		err = Unprivileged(folder)
	}
	if err == nil {
		err = fill(s)
	}
	if err == nil {
		err = s.Start()
	}
	if err != nil {
		s.Remove()
		return nil, err
	}
	return s, nil
}

// initialize copies a new cluster from the user's cache, as initdb takes a second or two in each package.
func (s *Server) initialize() error {
	data, cached := filepath.Join(s.folder, "data"), cachedCluster()
	if _, err := os.Stat(cached); err == nil {
		return copyCluster(cached, data)
	}
	if err := s.runInitdb(); err != nil || cached == "" {
		return err
	}
	// Another package may do the same meanwhile, and then one of the two renames fails. Without a cache, all still works.
	if staged := cached + "-" + filepath.Base(s.folder); copyCluster(data, staged) != nil || os.Rename(staged, cached) != nil {
		return os.RemoveAll(staged)
	}
	return nil
}

// cachedCluster names the folder for these programs' cluster, or is "".
func cachedCluster() string {
	cache, cacheErr := os.UserCacheDir()
	program, programErr := os.Stat(Program("postgres"))
	if cacheErr != nil || programErr != nil {
		return ""
	}
	return filepath.Join(cache, "canis-test", fmt.Sprintf("cluster-%d-%d", program.Size(), program.ModTime().Unix()))
}

func copyCluster(from, to string) error {
	if err := os.CopyFS(to, os.DirFS(from)); err != nil {
		return err
	}
	owned := filepath.WalkDir(to, func(path string, _ fs.DirEntry, err error) error { return errors.Join(err, Unprivileged(path)) })
	return errors.Join(owned, os.Chmod(to, 0o700))
}

func (s *Server) runInitdb() (err error) {
	args := []string{"-D", filepath.Join(s.folder, "data"), "-U", "canis", "-A", "trust", "-E", "UTF8", "--no-sync", "--locale=C"}
	var out []byte
	for _, locale := range [][]string{{"--locale-provider=icu", "--icu-locale=en-US"}, nil} {
		if out, err = Command(s.folder, Program("initdb"), append(args, locale...)...).CombinedOutput(); err == nil {
			return nil
		}
	}
	return fmt.Errorf("initdb: %w\n%s", err, out)
}

// NewStandby starts a hot standby that streams from the server.
func (s *Server) NewStandby() (*Server, error) {
	return newServer(inMemory(), nil, func(standby *Server) error {
		out, err := Command(standby.folder, Program("pg_basebackup"), "--dbname", s.URL("postgres"), "--write-recovery-conf",
			"--checkpoint=fast", "--no-sync", "-D", filepath.Join(standby.folder, "data")).CombinedOutput()
		if err != nil {
			return fmt.Errorf("pg_basebackup: %w\n%s", err, out)
		}
		return nil
	})
}

// URL is the address of a database on the server.
func (s *Server) URL(database string) string {
	return fmt.Sprintf("postgres://canis@127.0.0.1:%d/%s?sslmode=disable", s.Port, database)
}

// Start starts the server and waits until it answers.
func (s *Server) Start() error {
	args := []string{"-D", filepath.Join(s.folder, "data"), "-p", strconv.Itoa(s.Port)}
	for _, setting := range append([]string{"listen_addresses=127.0.0.1", "unix_socket_directories=", "fsync=off", "jit=off", "full_page_writes=off", "shared_buffers=32MB", "max_connections=200"}, s.Settings...) {
		args = append(args, "-c", setting)
	}
	log, err := os.Create(filepath.Join(s.folder, "log"))
	if err != nil {
		return err
	}
	defer log.Close()
	s.process = Command(s.folder, Program("postgres"), args...)
	s.process.Stdout, s.process.Stderr = log, log
	if err := s.process.Start(); err != nil {
		s.process = nil
		return err
	}
	db, err := sql.Open("postgres", s.URL("postgres"))
	if err != nil {
		return err
	}
	defer db.Close()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if err = db.PingContext(context.Background()); err == nil {
			return nil
		}
	}
	said, _ := os.ReadFile(log.Name())
	return errors.Join(err, errors.New(string(said)))
}

// Stop shuts the server down, ending its connections.
func (s *Server) Stop() {
	if s.process != nil {
		_ = s.process.Process.Signal(os.Interrupt)
		_ = s.process.Wait()
		s.process = nil
	}
}

// Remove stops the server and deletes its files.
func (s *Server) Remove() {
	s.Stop()
	_ = os.RemoveAll(s.folder)
}
