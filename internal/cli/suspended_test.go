package cli_test

import (
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestAnExplanationAndTheReviewSayWhoIsSuspended(t *testing.T) {
	testdb.EachEmpty(t, func(t *testing.T, database string) {
		s := filled(t, database)
		s.says(0, "suspend user:ana")
		if out, _ := s.run(1, "can", "user:ana", "invoice.pay", "invoice:1", "--explain"); out != "no\nuser:ana is suspended, and holds nothing until restored\n" {
			t.Errorf("the explanation is %q", out)
		}
		review, _ := s.run(0, "export", "--format", "csv")
		if rows := strings.Split(review, "\n"); !strings.HasSuffix(rows[0], ",subject_suspended") || !strings.HasSuffix(rows[1], ",true") {
			t.Errorf("the review is\n%s", review)
		}
		s.says(0, "restore user:ana")
		s.write("review.csv", review)
		if out, notes := s.run(0, "import", "review.csv"); !strings.Contains(out, "nothing changed") || notes != "" {
			t.Errorf("its import says %s%s", out, notes)
		}
		s.write("older.csv", strings.NewReplacer(",subject_suspended", "", ",true", "").Replace(review))
		s.says(0, "import older.csv", "nothing changed")
	})
}
