package sqltree

import (
	"fmt"
	"reflect"
	"strconv"

	"entgo.io/ent/dialect"
	"github.com/lib/pq"

	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

type postgres struct{}

func (postgres) Name() string { return dialect.Postgres }

func (postgres) placeholder(number int) string { return "$" + strconv.Itoa(number) }

func (postgres) table(namespace, name string) Trusted {
	if namespace == "" {
		return Name(name)
	}
	return Name(namespace) + "." + Name(name)
}

func (postgres) byteOrder(text Fragment) Fragment { return SQL(`(?) COLLATE "C"`, text) }

func (p postgres) exactText(column Fragment) Fragment { return p.byteOrder(AsText(column)) }

// The column's own collation may ignore case, but its index needs that one. The planner cannot see into coalesce, and so
// does not count the same test twice.
func (p postgres) exactly(column Fragment, passes func(Fragment) Fragment) Fragment {
	return And(passes(AsText(column)), SQL("coalesce(?, FALSE)", passes(p.exactText(column))))
}

func (postgres) typeOf(ref Fragment) Fragment { return SQL("split_part(?, ':', 1)", ref) }

func (postgres) position(text, part Fragment) Fragment { return SQL("strpos(?, ?)", text, part) }

func (postgres) isBool(column Fragment, value bool) Fragment { return Equal(column, Bool(value)) }

func (postgres) items(column Fragment, alias Trusted) Fragment {
	return Format("LATERAL jsonb_array_elements_text(CASE WHEN jsonb_typeof(${list}) = 'array' THEN ${list} END) ${alias} (value)",
		Parts{"list": SQL("CAST(? AS JSONB)", column), "alias": alias})
}

func (postgres) array(texts []string) Fragment {
	return SQL("CAST(? AS TEXT[])", &argument{pq.StringArray(texts), len(texts)})
}

func (p postgres) amongTexts(expression Fragment, texts []string) Fragment {
	if len(texts) == 1 {
		return Equal(expression, Arg(texts[0]))
	}
	return SQL("? = ANY(?)", expression, p.array(texts))
}

func (p postgres) amongInts(column Fragment, numbers []string) Fragment {
	if len(numbers) == 1 {
		return SQL("? = CAST(? AS BIGINT)", column, AsText(Arg(numbers[0])))
	}
	return SQL("? = ANY(CAST(? AS BIGINT[]))", column, p.array(numbers))
}

func (p postgres) amongUUIDs(column Fragment, ids []string) Fragment {
	if len(ids) == 1 {
		return SQL("? = CAST(? AS UUID)", column, p.byteOrder(AsText(Arg(ids[0]))))
	}
	return SQL("? = ANY(CAST(? AS UUID[]))", column, p.array(ids))
}

func (postgres) amongIDs(column Fragment, ids []string) Fragment {
	if len(ids) == 1 {
		return Equal(column, Arg(ids[0]))
	}
	return SQL("? = ANY(?)", column, Arg(pq.StringArray(ids)))
}

func (p postgres) values(texts []string) Fragment {
	return SQL("(SELECT ? AS value)", p.byteOrder(SQL("unnest(?)", p.array(texts))))
}

// Each column is passed as an array, which PostgreSQL reads faster than JSON.
func (p postgres) cells(width int, rows [][]any) (values []Fragment, from Fragment) {
	if len(rows) == 1 {
		return model.Map(rows[0], Arg), SQL("")
	}
	var arrays, names []Fragment
	for i := range width {
		name := SQL("c?", Number(i))
		texts, hasNull := columnOf(rows, i)
		value := name
		if hasNull {
			value = SQL("nullif(?, '')", name)
		}
		arrays, names, values = append(arrays, p.array(texts)), append(names, name), append(values, value)
	}
	return values, SQL(" FROM unnest(?) cells (?)", List(arrays...), List(names...))
}

// columnOf has "" for a nil.
func columnOf(rows [][]any, index int) (texts []string, hasNull bool) {
	texts = make([]string, len(rows))
	for i, row := range rows {
		switch cell := reflect.Indirect(reflect.ValueOf(row[index])); cell.Kind() {
		case reflect.Invalid:
			hasNull = true
		case reflect.String:
			texts[i] = cell.String()
		default:
			texts[i] = fmt.Sprint(cell.Interface())
		}
	}
	return texts, hasNull
}

func (postgres) asID(text Fragment, kind app.Kind) Fragment {
	switch kind {
	case app.Int:
		return Format(`CASE WHEN ${id} !~ '^(0|-?[1-9][0-9]{0,18})$' THEN NULL
			WHEN abs(CAST(${id} AS NUMERIC)) <= 9223372036854775807 THEN CAST(${id} AS BIGINT) END`, Parts{"id": text})
	case app.UUID:
		return SQL("CASE WHEN ? ~ ? THEN CAST(? AS UUID) END", text, quoted(app.UUIDPattern), text)
	}
	return SQL(`? COLLATE "default"`, text)
}

func (postgres) recursiveID(id Fragment, kind app.Kind) Fragment {
	switch kind {
	case app.Int:
		return SQL("CAST(? AS BIGINT)", id)
	case app.String:
		return SQL(`? COLLATE "default"`, AsText(id))
	}
	return id
}

// To join a walk, whose size it cannot guess, PostgreSQL might read the whole table.
func (postgres) inFew(column, subquery Fragment) Fragment {
	return SQL("? = ANY(ARRAY(?))", column, subquery)
}

func (postgres) unindexed(condition Fragment) Fragment { return condition }

// This is also the one recursive reference that PostgreSQL allows.
func (postgres) forEach(table Fragment, steps []Select) Fragment {
	return SQL("SELECT step.* FROM ? r, LATERAL (? OFFSET 0) step", table, UnionAll(steps...))
}

func (postgres) lookUp(table, alias, on Fragment) Fragment {
	return SQL("LEFT JOIN LATERAL (SELECT * FROM ? ? WHERE ? OFFSET 0) ? ON TRUE", table, alias, on, alias)
}
