package database

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net"
	"reflect"
	"strings"
	"time"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"github.com/canis-graphql/canis/access"
)

// ErrStandby refuses a database that may lag behind its primary.
var ErrStandby = access.Errorf(access.Unavailable, "the database is a standby, whose answers can be stale; connect to the primary")

var (
	errUnavailable = access.Errorf(access.Unavailable, "the database is unavailable")
	// ErrBusy marks a transaction that may succeed if it is run again.
	ErrBusy = access.Errorf(access.Unavailable, "the database is busy; try again")
	// ErrLocked is not retried: whoever set lock_timeout wants the wait to end.
	ErrLocked = access.Errorf(access.Unavailable, "the database did not get a lock in time; try again")
	// ErrRaced marks a write of Canis's own that a constraint has stopped, after its checks had passed.
	ErrRaced = access.Errorf(access.Unavailable, "another change got in the way; try again")
	// ErrReadOnly is from Conn.ReadOnly.
	ErrReadOnly = access.Errorf(access.Internal, "a write was made without its locks")
	errTooLarge = access.Errorf(access.LimitExceeded,
		"this passes a limit of the database on the size of a statement; send fewer conditions, and use one list such as idIn in place of many")
	errBadValue = access.Errorf(access.BadUserInput,
		"the database cannot take one of the values: it is malformed, out of range, or holds a NUL character")
)

// classify adds a code to an error that comes from the state of the database, and not from a fault of ours.
func classify(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	if ctx.Err() != nil {
		return fmt.Errorf("%w: %w", ctx.Err(), err)
	}
	if _, coded := errors.AsType[*access.Error](err); coded {
		return err
	}
	known := Recognize(err)
	if state := sqlState(err); state == uniqueViolation || state == foreignKeyViolation {
		known = ErrRaced
	}
	_, onNetwork := errors.AsType[net.Error](err)
	if known == nil && (onNetwork || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)) {
		known = errUnavailable
	}
	if known == nil {
		return err
	}
	return fmt.Errorf("%w: %w", known, err)
}

// Recognize returns what a client may be told of a driver's error, or nil. It knows lib/pq, pgx, modernc.org/sqlite
// and mattn/go-sqlite3.
func Recognize(err error) error {
	switch state := sqlState(err); {
	case state == "40001", state == "40P01": // Serialization failure, deadlock.
		return ErrBusy
	case state == "55P03":
		return ErrLocked
	case state == "25006", state == "25P03", state == "25P04": // Read-only, or ended for taking too long.
		return errUnavailable
	case len(state) > 2:
		classes := map[string]error{"08": errUnavailable, "53": errUnavailable, "57": errUnavailable, "54": errTooLarge, "22": errBadValue}
		return classes[state[:2]]
	}
	switch sqliteCode(err) {
	case codes.SQLITE_BUSY, codes.SQLITE_LOCKED:
		return ErrBusy
	case codes.SQLITE_IOERR, codes.SQLITE_FULL, codes.SQLITE_CANTOPEN:
		return errUnavailable
	case codes.SQLITE_TOOBIG:
		return errTooLarge
	}
	if errors.Is(err, driver.ErrBadConn) {
		return errUnavailable
	}
	for _, words := range tooLargeWords {
		if strings.Contains(err.Error(), words) {
			return errTooLarge
		}
	}
	return nil
}

// CheckArguments refuses more arguments than any of the databases takes. With binary_parameters, lib/pq's own refusal
// leaves the connection unusable, and in its pool.
func CheckArguments(count int) error {
	if count > math.MaxUint16 {
		return errTooLarge
	}
	return nil
}

// tooLargeWords are in the errors that have no code of their own: SQLite's, then lib/pq's and pgx's.
var tooLargeWords = []string{
	"Expression tree is too large", "too many SQL variables", "parser stack overflow", "Recursion limit", "pattern too complex",
	"nested too deep", "too many references to", "too many terms in", "too many FROM clause terms",
	"PostgreSQL only supports 65535 parameters", "extended protocol limited to 65535 parameters",
}

const (
	foreignKeyViolation = "23503"
	uniqueViolation     = "23505"
	tooManyConnections  = "53300"
)

// IsDeadlock reports whether PostgreSQL has ended a statement to break one.
func IsDeadlock(err error) bool { return sqlState(err) == "40P01" }

// IsRefused reports whether PostgreSQL has refused a statement for what it says, and not for the state of the server.
func IsRefused(err error) bool { return sqlState(err) != "" && Recognize(err) == nil }

// sqlState is PostgreSQL's code for an error, or "".
func sqlState(err error) string {
	var coded interface{ SQLState() string }
	if errors.As(err, &coded) {
		return coded.SQLState()
	}
	return ""
}

// sqliteCode is SQLite's primary code for an error, or 0.
func sqliteCode(err error) int {
	if fault, ok := errors.AsType[*sqlite.Error](err); ok {
		return fault.Code() & 0xff
	}
	// mattn's error has no method that gives its code, and to import that driver would need cgo.
	for ; err != nil; err = errors.Unwrap(err) {
		fault := reflect.ValueOf(err)
		if fault.Kind() == reflect.Struct && strings.HasSuffix(fault.Type().PkgPath(), "/go-sqlite3") {
			if code := fault.FieldByName("Code"); code.CanInt() {
				return int(code.Int())
			}
		}
	}
	return 0
}

// Retry runs a whole transaction again after a deadlock or a serialization failure.
func Retry(ctx context.Context, attempt func() error) error {
	const attempts = 6
	for tried := 1; ; tried++ {
		err := attempt()
		if err == nil || tried == attempts || !errors.Is(err, ErrBusy) && !errors.Is(Recognize(err), ErrBusy) {
			return err
		}
		if !Pause(ctx, 10*time.Millisecond<<tried) {
			return fmt.Errorf("%w: %w", ctx.Err(), err)
		}
	}
}

// Pause waits for a random time up to longest. It is false if the context ends first.
func Pause(ctx context.Context, longest time.Duration) bool {
	select {
	case <-time.After(rand.N(longest)): //nolint:gosec // Jitter, not a secret.
		return true
	case <-ctx.Done():
		return false
	}
}
