package entguard_test

import (
	"fmt"
	"testing"

	"entgo.io/contrib/entgql"
	"entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/canis-graphql/canis/ent/entguard/internal/fixture/doc"
	"github.com/canis-graphql/canis/ent/entguard/pageguard"
)

func TestPagingBySeveralTermsReachesEveryRowOnce(t *testing.T) {
	onEach(t, func(t *testing.T, a *app) {
		for _, n := range []int{1, 3, 4} {
			a.grant("user:cy", "doc.read", docRef(n))
		}
		a.grant("user:cy", "reader", "folder:112")
		cy := a.as("cy")
		directions := []entgql.OrderDirection{entgql.OrderDirectionAsc, entgql.OrderDirectionDesc}
		for i, expected := range []string{"[d1 d3 d4 d2]", "[d4 d3 d1 d2]", "[d2 d1 d3 d4]", "[d2 d4 d3 d1]"} {
			byFolder, byPages := directions[i/2], directions[i%2]
			var cursor *entgql.Cursor[uuid.UUID]
			var got []string
			for range 6 {
				predicates, err := pageguard.MultiCursorsPredicate(cursor, nil, &entgql.MultiCursorsOptions{
					FieldID: "id", DirectionID: entgql.OrderDirectionAsc,
					Fields: []string{"folder_name", "pages"}, Directions: []entgql.OrderDirection{byFolder, byPages},
				})
				must(t, err)
				query := a.Doc.Query().Limit(1).Order(
					doc.ByFolderField("name", byFolder.OrderTermOption(), sql.OrderSelectAs("folder_name")), doc.ByPages(byPages.OrderTermOption()), doc.ByID())
				for _, predicate := range predicates {
					query.Where(predicate)
				}
				for _, row := range query.AllX(cy) {
					name, _ := row.Value("folder_name")
					got, cursor = append(got, row.Title), &entgql.Cursor[uuid.UUID]{ID: row.ID, Value: []any{name, row.Pages}}
				}
			}
			want(t, fmt.Sprint(byFolder, " ", byPages), got, expected)
		}
	})
}
