package request

import (
	"reflect"
	"slices"
	"sync"

	"github.com/canis-graphql/canis/access"
)

// A row that the row filter has shown to an operation's own viewer has passed a permission. The guard need not read its
// ancestors and attributes to find that out again. A receipt goes by the row's address, so no other copy of the row gains by it.

// Row is one that ent has loaded.
type Row interface{ AccessPath() access.Path }

// receipts are dropped with the rest of a memo, at a change of access.
type receipts struct {
	mu    sync.RWMutex
	byRow map[Row]receipt
}

type receipt struct {
	permission string
	// path is what the row said when it was loaded. A resolver can change its fields.
	path access.Path
	// writes is how many the request had made before the statement.
	writes uint64
}

// Statement is one query of an app's rows.
type Statement struct {
	viewer *Viewer
	memo   *memo
	writes uint64
}

// BeginStatement must come before the statement reads the viewer's permissions.
func (v *Viewer) BeginStatement() Statement { return Statement{v, v.currentMemo(), v.Request.Writes()} }

// Filtered takes in rows that the row filter has shown, and nothing after it could have added to. They have passed a
// permission, unless that is "".
func (s Statement) Filtered(rows []Row, permission string) {
	paths := s.memo.paths.addRows(rows, s.viewer.API.ReportOnly == nil)
	for _, row := range rows {
		if link, isLink := row.(Link); isLink {
			s.memo.paths.links.Store(link, true)
		}
	}
	if permission == "" || !s.viewer.TakesReceipts {
		return
	}
	kept := &s.memo.receipts
	kept.mu.Lock()
	defer kept.mu.Unlock()
	if kept.byRow == nil {
		kept.byRow = make(map[Row]receipt, len(rows))
	}
	for i, row := range rows {
		kept.byRow[row] = receipt{permission, paths[i], s.writes}
	}
}

// Unfiltered takes in any other rows, so that their ancestors are looked up together.
func (s Statement) Unfiltered(rows []Row) { s.memo.paths.addRows(rows, false) }

// HasReceipt reports whether a value with a path is a row that has passed a permission, with no write since.
func (v *Viewer) HasReceipt(value any, path access.Path, permission string) bool {
	// Any other kind of value may be no key of a map.
	row, isRow := value.(Row)
	if !v.TakesReceipts || !isRow || reflect.TypeOf(row).Kind() != reflect.Pointer {
		return false
	}
	kept := &v.currentMemo().receipts
	kept.mu.RLock()
	defer kept.mu.RUnlock()
	found, has := kept.byRow[row]
	return has && found.permission == permission && found.writes == v.Request.Writes() && len(path) > 0 && slices.Equal(found.path, path)
}
