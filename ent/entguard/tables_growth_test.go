package entguard_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestSubjectsGrowWithTheRowsOfMembersPlusThoseOfGrants(t *testing.T) {
	var bytes []uint64
	for _, n := range []int{20, 200} {
		c := openTables(t, testdb.SQLite(t), canis.Config{Limits: patient})
		c.addRoot()
		c.addCompany(1, nil)
		ctx := c.site.System()
		crew := c.Crew.Create().SetID(1).SetCompanyID(1)
		for i := range n {
			crew.AddPeople(c.Person.Create().SetID(fmt.Sprint(i)).SaveX(ctx))
			crew.AddFolders(c.Folder.Create().SetID(i + 1).SetCompanyID(1).SaveX(ctx))
		}
		crew.ExecX(ctx)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		c.api("root").Want(`{ subjects(anyOf: ["folder.read"], target: "folder:1") { totalCount } }`, fmt.Sprintf(`{"subjects": {"totalCount": %d}}`, n+1))
		runtime.ReadMemStats(&after)
		bytes = append(bytes, after.TotalAlloc-before.TotalAlloc)
	}
	if bytes[1] > 20*bytes[0] {
		t.Errorf("ten times the rows have made %d KiB into %d", bytes[0]>>10, bytes[1]>>10)
	}
}
