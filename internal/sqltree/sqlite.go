package sqltree

import (
	"strconv"

	"entgo.io/ent/dialect"

	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/model/app"
)

type sqlite struct{}

func (sqlite) Name() string { return dialect.SQLite }

func (sqlite) placeholder(number int) string { return "?" + strconv.Itoa(number) }

func (sqlite) table(_, name string) Trusted { return Name(name) }

func (sqlite) byteOrder(text Fragment) Fragment { return text }

func (sqlite) exactText(column Fragment) Fragment { return SQL("? COLLATE BINARY", AsText(column)) }

// The first test is for the column's index. SQLite uses no index for an OR that has a COLLATE, unless that is in a subquery.
func (sqlite) exactly(column Fragment, passes func(Fragment) Fragment) Fragment {
	return And(passes(column), SQL("(SELECT ?)", passes(SQL("? COLLATE BINARY", column))))
}

func (sqlite) typeOf(ref Fragment) Fragment { return SQL("substr(?, 1, instr(?, ':') - 1)", ref, ref) }

func (sqlite) position(text, part Fragment) Fragment { return SQL("instr(?, ?)", text, part) }

// It takes all that Go's database/sql reads as that value.
func (sqlite) isBool(column Fragment, value bool) Fragment {
	if value {
		return SQL("? IN (1, 't', 'T', 'true', 'True', 'TRUE')", column)
	}
	return SQL("? IN (0, 'f', 'F', 'false', 'False', 'FALSE')", column)
}

// ent stores JSON as a blob, which SQLite would take for its binary form.
func (sqlite) items(column Fragment, alias Trusted) Fragment {
	return Format("json_each(CASE WHEN NOT json_valid(${list}) THEN NULL WHEN json_type(${list}) = 'array' THEN ${list} END) ${alias}",
		Parts{"list": AsText(column), "alias": alias})
}

func (s sqlite) amongTexts(expression Fragment, texts []string) Fragment {
	if len(texts) == 1 {
		return Equal(expression, Arg(texts[0]))
	}
	return SQL("? IN (SELECT value FROM ?)", expression, s.values(texts))
}

func (s sqlite) amongInts(column Fragment, numbers []string) Fragment {
	return SQL("? IN (SELECT CAST(value AS INTEGER) FROM ?)", column, s.values(numbers))
}

func (s sqlite) amongUUIDs(column Fragment, ids []string) Fragment {
	return s.exactly(column, func(text Fragment) Fragment { return s.amongTexts(text, ids) })
}

func (s sqlite) amongIDs(column Fragment, ids []string) Fragment { return s.amongTexts(column, ids) }

func (sqlite) values(texts []string) Fragment {
	return SQL("json_each(?)", &argument{model.JSON(texts), len(texts)})
}

func (sqlite) cells(width int, rows [][]any) (values []Fragment, from Fragment) {
	for i := range width {
		values = append(values, SQL("value ->> ?", Number(i)))
	}
	return values, SQL(" FROM json_each(?)", Arg(model.JSON(rows)))
}

func (sqlite) asID(text Fragment, kind app.Kind) Fragment {
	if kind != app.Int {
		return text
	}
	return Format("CASE WHEN CAST(CAST(${id} AS INTEGER) AS TEXT) = ${id} THEN CAST(${id} AS INTEGER) END", Parts{"id": text})
}

func (sqlite) recursiveID(id Fragment, _ app.Kind) Fragment { return id }

func (sqlite) inFew(column, subquery Fragment) Fragment { return InQuery(column, subquery) }

// SQLite takes any list for a short one, and would go through the whole of it each time. It cannot see into coalesce.
func (sqlite) unindexed(condition Fragment) Fragment { return SQL("coalesce(?, FALSE)", condition) }

// SQLite does not change the order of a CROSS JOIN.
func (sqlite) forEach(table Fragment, steps []Select) Fragment {
	return Union(model.Map(steps, func(step Select) Select {
		step.From = SQL("? r CROSS JOIN ?", table, step.From)
		return step
	})...)
}

func (sqlite) lookUp(table, alias, on Fragment) Fragment {
	return SQL("LEFT JOIN ? ? ON ?", table, alias, on)
}
