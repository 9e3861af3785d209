package store

import (
	"context"
	"reflect"

	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/rule"
	"github.com/canis-graphql/canis/internal/sqltree"
)

type replica struct {
	*database.Replica
	needs func(context.Context) (Position, bool)
}

// UseReplica lets a replica answer the statements that are marked for it. For a context that may use one, needs returns the
// position that it must have reached. It must be called before the store is shared.
func (s *Store) UseReplica(r *database.Replica, needs func(context.Context) (Position, bool)) {
	s.replica = &replica{r, needs}
}

func (s *Store) HasReplica() bool { return s.replica != nil }

// streamFromReplica is stream, and reports whether the replica has answered. It reads every row before it visits one, so
// that the primary can take over from a replica that fails half-way.
func (s *Store) streamFromReplica(ctx context.Context, q *rule.Query, text fragment, visit func() error, destinations []any) (read bool, err error) {
	if s.replica == nil || s.InTransaction(ctx) || q.Failed() {
		return false, nil
	}
	needed, allowed := s.replica.needs(ctx)
	if !allowed || needed.newest.ID == 0 {
		return false, nil
	}
	var cells []reflect.Value
	keep := func() {
		for _, destination := range destinations {
			scanned := reflect.ValueOf(destination).Elem()
			cell := reflect.New(scanned.Type()).Elem()
			cell.Set(scanned)
			cells = append(cells, cell)
		}
	}
	// The entry shows that this is the same site, and not another database of the same cluster.
	hasEntry := sqltree.Format("EXISTS (SELECT FROM canis_audit WHERE id = ${id} AND at = ${at})", parts{
		"id": sqltree.Arg(needed.newest.ID), "at": sqltree.Arg(needed.newest.At.UnixMicro()),
	})
	read = s.replica.Read(ctx, needed.wal, hasEntry, q.Hot, func(ctx context.Context, conn database.Conn) error {
		return conn.Each(ctx, q.Statement, text, func() error { keep(); return nil }, destinations...)
	})
	for i := 0; read && err == nil && i < len(cells); i += len(destinations) {
		for j, destination := range destinations {
			reflect.ValueOf(destination).Elem().Set(cells[i+j])
		}
		err = visit()
	}
	return read, err
}
