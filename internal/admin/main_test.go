package admin_test

import (
	"testing"

	"github.com/canis-graphql/canis/internal/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }
