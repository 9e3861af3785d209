package database

import (
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/canis-graphql/canis/internal/sqltree"
)

// Group saves round trips to PostgreSQL. Its steps are ordinary functions, which take turns: each runs until it calls Conn.Each
// or Conn.Write, and waits there. When all are waiting, their statements are sent as one, and they go on.
type Group struct {
	// pause hands over the statement of the step that is running. It is false if the step must give up.
	pause func(*call) bool
}

// call is a statement that a step waits for. A write has no visit.
type call struct {
	statement    sqltree.Fragment
	visit        func() error
	destinations []any
}

// InGroup returns the connection for a group's steps.
func (c Conn) InGroup(g *Group) Conn {
	c.group = g
	return c
}

// errAbandoned ends the other steps of a group that has failed. Run does not return it.
var errAbandoned = errors.New("the statement's group has failed")

// await returns when the call has been made.
func (g *Group) await(c *call) error {
	pause := g.pause
	if !pause(c) {
		return errAbandoned
	}
	g.pause = pause
	return nil
}

// Run runs some steps, and sends their statements on a connection that is in no group. It stops at the first error.
func (g *Group) Run(ctx context.Context, conn Conn, steps ...func() error) error {
	var failure error
	var resumes []func() (*call, bool)
	for _, step := range steps {
		resume, stop := iter.Pull(func(pause func(*call) bool) {
			g.pause = pause
			failure = step()
		})
		defer stop()
		resumes = append(resumes, resume)
	}
	for {
		var reads, writes []*call
		for _, resume := range resumes {
			switch next, waits := resume(); {
			case failure != nil:
				return failure
			case waits && next.visit != nil:
				reads = append(reads, next)
			case waits:
				writes = append(writes, next)
			}
		}
		if reads == nil && writes == nil {
			return nil
		}
		if err := conn.readAll(ctx, reads); err != nil {
			return err
		}
		if err := conn.writeAll(ctx, writes); err != nil {
			return err
		}
	}
}

// writeAll makes each write a table of one WITH.
func (c Conn) writeAll(ctx context.Context, writes []*call) error {
	switch len(writes) {
	case 0:
		return nil
	case 1:
		return c.Write(ctx, c.db.Statement(), writes[0].statement)
	}
	var tables []sqltree.Fragment
	for i, write := range writes {
		tables = append(tables, sqltree.SQL("write_? AS (?)", sqltree.Number(i), write.statement))
	}
	return c.Write(ctx, c.db.Statement(), sqltree.SQL("WITH ? SELECT 1", sqltree.List(tables...)))
}

// readAll gives each read its own rows of selectSideBySide.
func (c Conn) readAll(ctx context.Context, reads []*call) error {
	switch len(reads) {
	case 0:
		return nil
	case 1:
		return c.Each(ctx, c.db.Statement(), reads[0].statement, reads[0].visit, reads[0].destinations...)
	}
	query, starts, width := selectSideBySide(reads)
	var index int
	onlyIndex := append([]any{&index}, slices.Repeat([]any{unread{}}, width-1)...)
	destinations := make([][]any, len(reads))
	for i, read := range reads {
		destinations[i] = slices.Clone(onlyIndex)
		copy(destinations[i][starts[i]:], read.destinations)
	}
	return c.eachRow(ctx, c.db.Statement(), query, func(scan func(...any) error) error {
		if err := scan(onlyIndex...); err != nil {
			return err
		}
		if err := scan(destinations[index]...); err != nil {
			return err
		}
		return reads[index].visit()
	})
}

// selectSideBySide has the rows of all of some reads. Its first column is the index of a row's read. Each read has columns of
// its own, from its start, which are NULL in the rows of the others:
//
//	0  a  a  -  -
//	1  -  -  b  -
//	2  -  -  -  c
//
// It adds one read at a time. In one long UNION, PostgreSQL would take a column that begins with two NULLs for text.
func selectSideBySide(reads []*call) (query sqltree.Fragment, starts []int, width int) {
	nulls := func(count int) sqltree.Fragment {
		return sqltree.List(slices.Repeat([]sqltree.Fragment{sqltree.Null}, count)...)
	}
	query = sqltree.SQL("SELECT 0, * FROM (?) added", reads[0].statement)
	starts, width = []int{1}, 1+len(reads[0].destinations)
	for _, read := range reads[1:] {
		query = sqltree.SQL("SELECT *, ? FROM (?) earlier UNION ALL SELECT ?, ?, * FROM (?) added",
			nulls(len(read.destinations)), query, sqltree.Number(len(starts)), nulls(width-1), read.statement)
		starts, width = append(starts, width), width+len(read.destinations)
	}
	return query, starts, width
}

// unread is the destination of a column that is not wanted.
type unread struct{}

func (unread) Scan(any) error { return nil }
