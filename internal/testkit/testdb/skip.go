package testdb

import (
	"fmt"
	"os"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

// What a run leaves out, and how it says so.

func inCI() bool { return os.Getenv("CI") != "" }

// shortened is set once a test of the package has been given fewer rounds or databases than in CI.
var shortened atomic.Bool

// Size is how many rounds, seeds or rows a long test takes: all of them in CI, and fewer at a developer's desk.
func Size(desk, ci int) int {
	if inCI() {
		return ci
	}
	shortened.Store(true)
	return desk
}

// Alternately is Each in CI. At a desk, the cases of a table take the two databases in turn.
func Alternately(t *testing.T, turn int, test func(t *testing.T, location string)) {
	t.Helper()
	alternately(t, turn, migratedSQLite.SQLite, func(t *testing.T) string { return MigratedPostgres(t) }, test)
}

func alternately(t *testing.T, turn int, sqlite, postgres func(*testing.T) string, test func(t *testing.T, location string)) {
	t.Helper()
	run := func(name string, itsTurn bool, location func(*testing.T) string) {
		t.Run(name, func(t *testing.T) {
			if !itsTurn && !inCI() {
				shortened.Store(true)
				t.Skip("it is the other database's turn. To run both: " + commandFor(t))
			}
			test(t, location(t))
		})
	}
	run("sqlite", turn%2 == 0, sqlite)
	run("postgres", turn%2 == 1, postgres)
}

// reportShortened says, after a package's tests, that Size or Alternately has left something out.
func reportShortened() {
	if !shortened.Load() {
		return
	}
	note := "shortened the long tests. To run them in full: CI=true go test " + testedPackage()
	if testing.Verbose() {
		fmt.Println(note)
	}
	tellTerminal(note)
}

// OnlyInCI skips, at a desk, a long test that repeats another in a further setting, tests the tests, or builds
// another module.
func OnlyInCI(t *testing.T) {
	t.Helper()
	if !inCI() {
		SkipEvenInCI(t, "it is slow. To run it: "+commandFor(t))
	}
}

// Skip skips a test for want of a program. In CI it fails the test instead.
func Skip(t testing.TB, reason string) {
	t.Helper()
	if inCI() {
		t.Fatal(reason + ", and CI needs it")
	}
	tellTerminal("skipped tests in " + testedPackage() + ": " + reason)
	t.Skip(reason)
}

// SkipEvenInCI skips a test for want of something that cannot be installed, such as the repository's history.
func SkipEvenInCI(t *testing.T, reason string) {
	t.Helper()
	tellTerminal("skipped " + t.Name() + ": " + reason)
	t.Skip(reason)
}

// commandFor returns the command that runs all of the top-level test that t belongs to.
func commandFor(t *testing.T) string {
	test, _, _ := strings.Cut(t.Name(), "/")
	return "CI=true go test " + testedPackage() + " -run " + test
}

// testedPackage names the package as go test takes it in the repository's root.
func testedPackage() string {
	build, known := debug.ReadBuildInfo()
	if !known || build.Main.Path == "" {
		return "./..."
	}
	return "." + strings.TrimPrefix(strings.TrimSuffix(build.Path, ".test"), build.Main.Path)
}

// told has the notes that the terminal has had.
var told sync.Map

// tellTerminal writes a note to the terminal itself, if there is one. Without -v, go test ./... shows neither the skips nor
// the output of a package that passes.
func tellTerminal(note string) {
	if _, again := told.LoadOrStore(note, true); again || testing.Verbose() {
		return
	}
	terminal, err := os.OpenFile("/dev/tty", os.O_WRONLY, 0)
	if err != nil {
		return
	}
	defer terminal.Close()
	fmt.Fprintln(terminal, note)
}
