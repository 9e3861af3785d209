package together_test

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"entgo.io/ent"
	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
)

// An entity is one of the app's, with its generated calls in a shape that is the same for all.
type entity struct {
	table string
	// typ is "" for seats, which are no objects.
	typ string
	// field lists the rows in the app's GraphQL schema.
	field string
	// columns has those that a WHERE may test, with some of their values.
	columns map[string][]any
	query   func(*tables.Client, predicate) query
	// update gives the rows a value that none has.
	update func(*tables.Client, predicate) saver
	delete func(*tables.Client, predicate) deleter
	// setting and settingOne start an update with no values, in bulk and by id. They are nil for an entity with no attributes.
	setting    func(*tables.Client, predicate) mutating
	settingOne func(c *tables.Client, id string) mutating
	// These are nil for an entity that cannot have soft deletion.
	softDelete, restore func(*tables.Client, predicate) saver
}

type (
	predicate = func(*sql.Selector)
	saver     interface {
		Save(context.Context) (int, error)
	}
	deleter interface {
		Exec(context.Context) (int, error)
	}
	counter interface {
		Count(context.Context) (int, error)
		Exist(context.Context) (bool, error)
	}
)

// mutating is any of ent's builders of a write.
type mutating struct {
	ent.Mutation
	exec func(context.Context) error
}

func mutatingOf[M ent.Mutation](builder interface {
	Mutation() M
	Exec(context.Context) error
}) mutating {
	return mutating{builder.Mutation(), builder.Exec}
}

func numberIn(id string) int {
	number, _ := strconv.Atoi(id)
	return number
}

type query struct {
	counter
	// all returns the text of each row, by its key.
	all func(context.Context) (map[string]string, error)
}

var (
	someUsers   = []any{"u2", "u3", "u4", "u5", "u6", "u7"}
	someNumbers = []any{1, 2, 3, 4}
)

func sizedColumns(ids []any) map[string][]any {
	return map[string][]any{"id": ids, "tag": {"red", "green", "blue"}, "size": someNumbers, "owner": someUsers}
}

var entities = []entity{
	{
		table: "persons", typ: "user", field: "people", columns: sizedColumns(someUsers),
		query:      func(c *tables.Client, p predicate) query { return queryOf(c.Person.Query().Where(p)) },
		update:     func(c *tables.Client, p predicate) saver { return c.Person.Update().Where(p).SetTag("new") },
		delete:     func(c *tables.Client, p predicate) deleter { return c.Person.Delete().Where(p) },
		setting:    func(c *tables.Client, p predicate) mutating { return mutatingOf(c.Person.Update().Where(p)) },
		settingOne: func(c *tables.Client, id string) mutating { return mutatingOf(c.Person.UpdateOneID(id)) },
		softDelete: func(c *tables.Client, p predicate) saver { return c.Person.Update().Where(p).SetDeleted(time.Now()) },
		restore:    func(c *tables.Client, p predicate) saver { return c.Person.Update().Where(p).ClearDeleted() },
	},
	{
		table: "companies", typ: "organization", field: "companies", columns: sizedColumns(someNumbers),
		query:      func(c *tables.Client, p predicate) query { return queryOf(c.Company.Query().Where(p)) },
		update:     func(c *tables.Client, p predicate) saver { return c.Company.Update().Where(p).SetTag("new") },
		delete:     func(c *tables.Client, p predicate) deleter { return c.Company.Delete().Where(p) },
		setting:    func(c *tables.Client, p predicate) mutating { return mutatingOf(c.Company.Update().Where(p)) },
		settingOne: func(c *tables.Client, id string) mutating { return mutatingOf(c.Company.UpdateOneID(numberIn(id))) },
		softDelete: func(c *tables.Client, p predicate) saver { return c.Company.Update().Where(p).SetDeleted(time.Now()) },
		restore:    func(c *tables.Client, p predicate) saver { return c.Company.Update().Where(p).ClearDeleted() },
	},
	{
		table: "crews", typ: "team", field: "crews", columns: sizedColumns(someNumbers),
		query:      func(c *tables.Client, p predicate) query { return queryOf(c.Crew.Query().Where(p)) },
		update:     func(c *tables.Client, p predicate) saver { return c.Crew.Update().Where(p).SetTag("new") },
		delete:     func(c *tables.Client, p predicate) deleter { return c.Crew.Delete().Where(p) },
		setting:    func(c *tables.Client, p predicate) mutating { return mutatingOf(c.Crew.Update().Where(p)) },
		settingOne: func(c *tables.Client, id string) mutating { return mutatingOf(c.Crew.UpdateOneID(numberIn(id))) },
		softDelete: func(c *tables.Client, p predicate) saver { return c.Crew.Update().Where(p).SetDeleted(time.Now()) },
		restore:    func(c *tables.Client, p predicate) saver { return c.Crew.Update().Where(p).ClearDeleted() },
	},
	{
		table: "folders", typ: "folder", field: "folders", columns: sizedColumns([]any{1, 2, 3, 4, 5, 6, 7, 8}),
		query:      func(c *tables.Client, p predicate) query { return queryOf(c.Folder.Query().Where(p)) },
		update:     func(c *tables.Client, p predicate) saver { return c.Folder.Update().Where(p).SetTag("new") },
		delete:     func(c *tables.Client, p predicate) deleter { return c.Folder.Delete().Where(p) },
		setting:    func(c *tables.Client, p predicate) mutating { return mutatingOf(c.Folder.Update().Where(p)) },
		settingOne: func(c *tables.Client, id string) mutating { return mutatingOf(c.Folder.UpdateOneID(numberIn(id))) },
		softDelete: func(c *tables.Client, p predicate) saver { return c.Folder.Update().Where(p).SetDeleted(time.Now()) },
		restore:    func(c *tables.Client, p predicate) saver { return c.Folder.Update().Where(p).ClearDeleted() },
	},
	{
		table: "shares", typ: "share", columns: map[string][]any{"id": someNumbers, "level": {0, 1, 2}, "share_person": someUsers},
		query:  func(c *tables.Client, p predicate) query { return queryOf(c.Share.Query().Where(p)) },
		update: func(c *tables.Client, p predicate) saver { return c.Share.Update().Where(p).SetLevel(9) },
		delete: func(c *tables.Client, p predicate) deleter { return c.Share.Delete().Where(p) },
	},
	{
		table: "seats", field: "seats", columns: map[string][]any{"company_id": someNumbers, "person_id": someUsers, "role": {"boss", "staff", "it's", "left"}},
		query:      func(c *tables.Client, p predicate) query { return queryOf(c.Seat.Query().Where(p)) },
		update:     func(c *tables.Client, p predicate) saver { return c.Seat.Update().Where(p).SetRole("new") },
		delete:     func(c *tables.Client, p predicate) deleter { return c.Seat.Delete().Where(p) },
		softDelete: func(c *tables.Client, p predicate) saver { return c.Seat.Update().Where(p).SetDeleted(time.Now()) },
		restore:    func(c *tables.Client, p predicate) saver { return c.Seat.Update().Where(p).ClearDeleted() },
	},
}

func entityOf(typ string) entity {
	return filter(entities, func(e entity) bool { return e.typ == typ })[0]
}

func entityIn(table string) entity {
	return filter(entities, func(e entity) bool { return e.table == table })[0]
}

type row interface {
	fmt.Stringer
	AccessPath() access.Path
}

func queryOf[Row row](q interface {
	counter
	All(context.Context) ([]Row, error)
}) query {
	return query{counter: q, all: func(ctx context.Context) (map[string]string, error) {
		rows, err := q.All(ctx)
		texts := map[string]string{}
		for _, r := range rows {
			texts[keyOf(r)] = r.String()
		}
		return texts, err
	}}
}

// keyOf is an object's ref, or a seat's two.
func keyOf(r row) string {
	if seat, ok := r.(*tables.Seat); ok {
		return seatKey("user:"+seat.PersonID, fmt.Sprint("organization:", seat.CompanyID))
	}
	return string(r.AccessPath()[0])
}

func seatKey(user, organization string) string { return user + "@" + organization }
