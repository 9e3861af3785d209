package sqltree

import (
	"database/sql/driver"
	"errors"

	entsql "entgo.io/ent/dialect/sql"
)

// Refusal is a predicate whose statement fails with an error. A selector's own errors would not do: ent drops those of
// subqueries, and keeps only the text of the others. Should the argument pass, the database knows no such function.
func Refusal(cause error) *entsql.Predicate {
	return entsql.P(func(b *entsql.Builder) {
		b.WriteString("canis_refused_this_query(").Arg(refusal{cause}).WriteString(")")
	})
}

// refusal has no Unwrap, so a client is shown the cause without the words that database/sql puts around it.
type refusal struct{ cause error }

func (r refusal) Value() (driver.Value, error) { return nil, r }
func (r refusal) Error() string                { return r.cause.Error() }
func (r refusal) Is(target error) bool         { return errors.Is(r.cause, target) }
func (r refusal) As(target any) bool           { return errors.As(r.cause, target) }
