package files

import (
	"bufio"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"slices"

	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/store"
)

// Export writes a site from one snapshot, a record at a time: all of it as JSON Lines, or its grants as CSV.
func Export(ctx context.Context, site *store.Store, format Format, w io.Writer) error {
	return site.Snapshot(ctx, func(tx *store.Store) error {
		if format == CSV {
			return writeGrants(ctx, tx, w)
		}
		return writeLines(ctx, tx, w)
	})
}

func writeLines(ctx context.Context, tx *store.Store, w io.Writer) error {
	out := bufio.NewWriter(w)
	if err := tx.EachObject(ctx, func(o model.Object) error { return writeLine(out, Object, o) }); err != nil {
		return err
	}
	roles, err := tx.StoredRoles(ctx)
	if err != nil {
		return err
	}
	for _, role := range roles {
		if err := writeLine(out, Role, model.Role(role)); err != nil {
			return err
		}
	}
	if err := tx.EachGrant(ctx, func(g store.NamedGrant) error { return writeLine(out, Grant, g.Grant) }); err != nil {
		return err
	}
	return out.Flush()
}

// writeLine puts the kind before the record's own keys.
func writeLine[T model.Object | model.Role | model.Grant](w io.Writer, kind string, value T) error {
	_, err := fmt.Fprintf(w, "{\"kind\":%q,%s\n", kind, model.JSON(value)[1:])
	return err
}

func writeGrants(ctx context.Context, tx *store.Store, w io.Writer) error {
	out := csv.NewWriter(w)
	if err := out.Write(slices.Concat(grantColumns, reviewColumns)); err != nil {
		return err
	}
	err := tx.EachGrant(ctx, func(g store.NamedGrant) error {
		return writeCells(out,
			string(g.Subject), g.Role, g.Permission, string(g.Target), timeOrBlank(g.Expires),
			g.SubjectName, g.SubjectEmail, g.TargetName, string(g.Organization), trueOrBlank(g.SubjectSuspended))
	})
	if err != nil {
		return err
	}
	out.Flush()
	return out.Error()
}
