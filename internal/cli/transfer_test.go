package cli_test

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

const exportedPolicy = policy + "profiles:\n  client: {permissions: [invoice.*]}\n"

// exported is a site as an export writes it.
const exported = `{"kind":"object","id":"invoice:1","parent":"organization:=1+1"}
{"kind":"object","id":"organization:'=q","profiles":["client"]}
{"kind":"object","id":"organization:=1+1","name":"<Tom> & \"Co\"","profiles":["client"]}
{"kind":"object","id":"organization:bare","parent":"organization:=1+1","profiles":[]}
{"kind":"object","id":"organization:bare2","parent":"organization:bare"}
{"kind":"object","id":"user:Zed","name":"+1, 2","service":true}
{"kind":"object","id":"user:ana","name":"@Ana","email":"Ana@example.com","profile":"client"}
{"kind":"object","id":"user:é;-1","name":" =cmd"}
{"kind":"role","id":"'=q/none","profile":"client","permissions":[]}
{"kind":"role","id":"=1+1/clerk","label":"Clerk","description":"a\nb","profile":"client","scope":"invoice","permissions":["invoice.pay","invoice.read"]}
{"kind":"grant","subject":"user:Zed","role":"payer","target":"site","expires":"2001-01-01T00:00:00Z"}
{"kind":"grant","subject":"user:ana","role":"=1+1/clerk","target":"invoice:1"}
{"kind":"grant","subject":"user:ana","role":"'=q/none","target":"organization:'=q"}
{"kind":"grant","subject":"user:é;-1","permission":"invoice.pay","target":"invoice:*","expires":"2031-01-01T10:00:00.000001Z"}
`

func exportedSite(t *testing.T, database string) shell {
	s := newShell(t, database)
	s.write("canis.yaml", exportedPolicy)
	lines := strings.Split(exported, "\n")
	slices.Reverse(lines)
	s.write("site.jsonl", strings.Join(lines, "\n"))
	s.says(0, "import site.jsonl", "read 14 records")
	return s
}

// prints checks all of a command's standard output, and returns it.
func (s shell) prints(want string, args ...string) string {
	s.t.Helper()
	got, _ := s.run(0, args...)
	if got != want {
		s.t.Errorf("canis %v prints\n%swant\n%s", args, got, want)
	}
	return got
}

func TestExportMovesASiteBetweenEngines(t *testing.T) {
	testdb.EachEmpty(t, func(t *testing.T, database string) {
		s := exportedSite(t, database)
		s.run(0, "token", "create", "user:ana")
		s.write("moved", s.prints(exported, "export"))
		s.says(0, "import moved", "nothing changed")
		testdb.EachEmpty(t, func(t *testing.T, other string) {
			there := shell{t, map[string]string{"CANIS_DB": other}}
			there.run(0, "import", "moved")
			there.prints(exported, "export")
		})
	})
}

func TestTheReviewStaysTextAndImportsUnchanged(t *testing.T) {
	const review = `subject,role,permission,target,expires,subject_name,subject_email,target_name,organization,subject_suspended
user:Zed,payer,,site,2001-01-01T00:00:00Z,"'+1, 2",,,,
user:ana,'=1+1/clerk,,invoice:1,,'@Ana,Ana@example.com,,organization:=1+1,
user:ana,''=q/none,,organization:'=q,,'@Ana,Ana@example.com,,organization:'=q,
user:é;'-1,,invoice.pay,invoice:*,2031-01-01T10:00:00.000001Z,' =cmd,,,,
`
	testdb.EachEmpty(t, func(t *testing.T, database string) {
		s := exportedSite(t, database)
		s.write("review.csv", s.prints(review, "export", "--format", "csv"))
		s.says(0, "import review.csv", "read 4 records: nothing changed")
		s.says(2, "export --format xml", "csv and jsonl")
	})
}

type writerFunc func([]byte) (int, error)

func (w writerFunc) Write(p []byte) (int, error) { return w(p) }

// grow adds enough users and grants that an export writes before it has read them all.
func (s shell) grow() {
	var lines strings.Builder
	for i := range 300 {
		fmt.Fprintf(&lines, `{"kind":"object","id":"user:%d"}`+"\n", i)
		fmt.Fprintf(&lines, `{"kind":"grant","subject":"user:%d","role":"payer","target":"site"}`+"\n", i)
	}
	s.write("more.jsonl", lines.String())
	s.run(0, "import", "more.jsonl")
}

func TestAWriteErrorFailsTheExport(t *testing.T) {
	testdb.EachEmpty(t, func(t *testing.T, database string) {
		s := filled(t, database)
		full := writerFunc(func([]byte) (int, error) { return 0, errors.New("disk full") })
		for _, size := range []string{"small", "large"} {
			for _, format := range []string{"jsonl", "csv"} {
				var stderr strings.Builder
				status := s.main([]string{"export", "--format", format}, full, &stderr).Run(t.Context())
				if status != 2 || stderr.String() != "the export is incomplete: disk full\n" {
					t.Errorf("%s %s: status %d, %s", size, format, status, &stderr)
				}
			}
			s.grow()
		}
	})
}

func TestExportReadsOneSnapshot(t *testing.T) {
	testdb.EachEmpty(t, func(t *testing.T, database string) {
		s := filled(t, database)
		s.grow()
		before, _ := s.run(0, "export")
		s.write("late.csv", "subject,role,target\nuser:ana,payer,site\n")
		var during strings.Builder
		meddler := writerFunc(func(p []byte) (int, error) {
			if during.Len() == 0 {
				s.says(0, "import late.csv", "1 grant.create")
			}
			return during.Write(p)
		})
		if status := s.main([]string{"export"}, meddler, t.Output()).Run(t.Context()); status != 0 || during.String() != before {
			t.Errorf("status %d; got %d bytes, want %d", status, during.Len(), len(before))
		}
	})
}

func TestASubjectMayBeAnEmailAddress(t *testing.T) {
	testdb.EachEmpty(t, func(t *testing.T, database string) {
		s := filled(t, database)
		s.write("twin.jsonl", `{"kind":"object","id":"user:ana@example.com"}`+"\n"+`{"kind":"object","id":"user:bo@example.com"}`)
		s.run(0, "import", "twin.jsonl")
		const good = "subject,permission,target,expires\nANA@Example.com,invoice.pay,site\nuser:ana@example.com,invoice.read,site\n"
		s.write("bad.csv", good+"bo@example.com,invoice.pay,site\nno@example.com,invoice.py,site,03/04/2031\n")
		_, faults := s.run(2, "import", "bad.csv")
		want := []string{
			`bad.csv:4: subject: no user has the email address "bo@example.com"`, `bad.csv:5: expires: "03/04/2031" is ambiguous`,
			`bad.csv:5: subject: no user has`, "bad.csv:5: permission:", "nothing was imported", "",
		}
		if !slices.EqualFunc(strings.Split(faults, "\n"), want, strings.HasPrefix) {
			t.Error(faults)
		}
		s.write("good.csv", good)
		s.says(0, "import good.csv", "2 grant.create")
		s.says(0, "export", `"user:ana","permission":"invoice.pay"`, `"user:ana@example.com","permission":"invoice.read"`)
	})
}

func TestADryRunShowsEachChangeAndStoresNothing(t *testing.T) {
	testdb.EachEmpty(t, func(t *testing.T, database string) {
		s := filled(t, database)
		before, _ := s.run(0, "export")
		s.write("new.jsonl", `{"kind":"object","id":"invoice:1","parent":null}
{"kind":"grant","subject":"user:ana","role":"payer","target":"site"}`)
		s.prints(`object.move {"id":"invoice:1","parent":"organization:toms"} -> {"id":"invoice:1"}
grant.create {"subject":"user:ana","role":"payer","target":"site"}
dry run of 2 records: would make 1 grant.create, 1 object.move; nothing was stored
`, "import", "new.jsonl", "--dry-run")
		s.prints(before, "export")
		s.says(0, "import data.jsonl --dry-run", "nothing would change")

		s.says(0, "import data.jsonl --dry-run --db new.db", "new.db does not exist", "3 object.create")
		if _, err := os.Stat("new.db"); err == nil {
			t.Error("the dry run has made a database")
		}
	})
}

func TestFormatsAndEmptyFiles(t *testing.T) {
	s := filled(t, "")
	s.write("grants.json", "subject,role,target\nuser:ana,payer,site\n")
	s.says(2, "import grants.json", "not one JSON value")
	s.says(0, "import grants.json --format csv", "read 1 record: 1 grant.create")
	s.write("legacy.csv", "subject,role,target\nuser:zo\xeb,payer,site\n")
	s.says(2, "import legacy.csv", "read as Windows-1252", "user:zoë does not exist")
	s.write("accents.jsonl", `{"kind":"object","id":"user:zoë"}`+"\n"+`{"kind":"grant","subject":"user:zoe\u0308","role":"payer","target":"site"}`)
	s.says(2, "import accents.jsonl", `encoded as "user:zoe\u0308", and those of the stored id as "user:zo\u00eb"`)
	for name, text := range map[string]string{"a.jsonl": "", "b.csv": "\uFEFF \n", "c.csv": "subject,role,target\n,,\n"} {
		s.write(name, text)
		s.says(0, "import "+name, name+" has no records")
	}
	s.says(0, "import -", "stdin has no records")
	s.write("long.csv", "subject,role,target\n"+strings.Repeat("user:ana,payer,site\n", 6000))
	if _, progress := s.run(0, "import", "long.csv"); progress != "" {
		t.Errorf("progress is shown with no terminal: %q", progress)
	}
}
