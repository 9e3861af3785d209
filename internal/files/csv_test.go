package files_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/canis-graphql/canis/internal/files"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
)

// readSheet returns the grants of a file whose name says nothing of its format.
func readSheet(text string) (string, error) {
	records := files.Read("f", strings.NewReader(text), "", source.MaxLine)
	var grants string
	for _, grant := range records.Grants {
		grants += model.JSON(grant.Record)
	}
	return grants, records.Faults.Err()
}

func TestEverySpellingGivesTheSameGrants(t *testing.T) {
	const sheet = "subject,role,target,expires\nuser:zoë,payer,site,\nana@example.com,l’été/clerk,invoice:€1,2031-12-31\n"
	const want = `{"subject":"user:zoë","role":"payer","target":"site"}` +
		`{"subject":"ana@example.com","role":"l’été/clerk","target":"invoice:€1","expires":"2031-12-31T00:00:00Z"}`
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(sheet) }
	for name, text := range map[string]string{
		"clean": sheet, "CRLF": swap("\n", "\r\n"), "CR": swap("\n", "\r"), "semicolons": swap(",", ";"), "tabs": swap(",", "\t"),
		"declared":           "sep=~\n" + swap(",", "~"),
		"spaces":             swap(",", " \u00a0, ", "\n", "\t\n "),
		"padded quotes":      swap("payer", ` " payer"`+"\u00a0", "role", `"Role" `),
		"line end in a cell": swap("payer", "\"payer\n\""),
		"titles":             "Subject, role, \"and\" more\n\"Two\nlines\";;\nBy:;ana@example.com;today\n\n" + swap(",", ";"),
		"empty rows":         swap("\n", "\n\n,,,\n , \n"),
		"empty columns":      "," + swap("\n", ",,\n,"),
		"short row":          swap("site,", "site"),
		"repeated header":    swap("site,\n", "site,\nSubject,Role,Target,Expires\n"),
		"order and case": "EXPIRES,Target,Permission,Organization,Role,Subject\n,site,,x,payer,user:zoë\n" +
			"31.12.2031,invoice:€1,,x,l’été/clerk,ana@example.com",
	} {
		for _, enc := range []encoding.Encoding{
			unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
			unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		} {
			saved, err := enc.NewEncoder().String(text)
			if got, faults := readSheet(saved); got != want || faults != nil || err != nil {
				t.Errorf("%s in %v: got %s, %v, %v", name, enc, got, faults, err)
			}
		}
	}
}

func TestFaultsOfASheetNameTheirLine(t *testing.T) {
	const head, row = "subject,role,target", "user:a,r,site"
	for text, want := range map[string][]string{
		head + ",expirs\n" + row + ",soon":         {`f:1: unknown column "expirs" (did you mean "expires"?)`, `f:2: expires: "soon"`},
		head + ",valid until\n" + row + ",":        {`f:1: unknown column "valid until"`},
		head + ",expires,Expires\n" + row:          {`f:1: the header has "expires" twice`},
		head + "\n" + row + ",2031-01-01":          {"f:2: cell 4"},
		head + ",\n" + row + ",2031-01-01":         {"f:2: cell 4"},
		"Title\nsubject,target\nuser:a,site":       {"f:2: the header needs the column role or permission"},
		"ana@example.com,r,site\n" + head:          {"f:1: this grant lies above the header"},
		head + "\n\n,r,\n":                         {"f:3: subject: the cell is empty", "f:3: target: the cell is empty"},
		head + "\nuser:a,\"r,site\n" + row:         {"f:2: a quote is not closed"},
		head + "\nuser:a,\"r\n\",site\nuser:b,r\n": {"f:4: target"},
		head + "\n\x00\nuser:b,r\n":                {"f:2: this line is not valid", "f:3: target"},
		"\uFEFF" + head + "\nuser:\xe9,r,site":     {"f:2: this line is not valid UTF-8"},
		row:                                        {"f: found no header"},
		"PK\x03\x04\x00\x00":                       {"f: this is a workbook"},
	} {
		_, err := readSheet(text)
		got := strings.Split(fmt.Sprint(err), "\n")
		for i, start := range want {
			if len(got) != len(want) || !strings.HasPrefix(got[i], start) {
				t.Errorf("%q: got %q, want %q", text, got, want)
			}
		}
	}
}

func TestAReadErrorFailsAFileOfEitherFormat(t *testing.T) {
	for _, text := range []string{"subject,role,target\nuser:a,r,site\n", clean} {
		if err := files.Read("f", iotest.TimeoutReader(strings.NewReader(text)), "", source.MaxLine).Faults.Err(); !errors.Is(err, iotest.ErrTimeout) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func withExpiry(cell string) io.Reader {
	return strings.NewReader("subject;role;target;expires\nuser:a;r;site;" + cell)
}

func TestSpellingsOfDates(t *testing.T) {
	for want, cells := range map[string][]string{
		"2031-12-31T00:00:00Z": {
			"2031-12-31", "2031/12/31", "2031.12.31", "20311231", "31/12/2031", "12/31/2031", "31.12.2031", "31. 12. 2031", "31-12-2031",
			"31 Dec 2031", "31-DEC-2031", "31Dec2031", "December 31st, 2031", "Dec. 31, 2031", "31st of December 2031", "2031-Dec-31",
			"Wednesday, December 31, 2031", "12/31/2031 12:00:00 AM", "31/12/2031 0:00",
		},
		"2031-12-31T17:30:00Z": {
			"2031-12-31 17:30", "2031-12-31T17:30:00", "2031-12-31t17:30z", "2031-12-31 17:30:00 UTC", "2031-12-31 19:30:00+02",
			"2032-01-01T00:00:00+0630", "2031-12-31 12:30:00 -05:00", "2031-12-31 18:30 GMT+1", "20311231T173000Z",
			"12/31/2031 5:30\u202fPM", "Dec 31, 2031 at 5:30 p.m.", "Wed, 31 Dec 2031 17:30:00 GMT", "Wed Dec 31 17:30:00 UTC 2031",
		},
		"2031-03-04T00:00:00Z":    {"2031/3/4", "4 March 2031", "Mar 4 2031"},
		"2031-04-04T00:00:00Z":    {"04/04/2031"},
		"2031-08-01T00:00:00Z":    {"August 1st 2031"},
		"2032-02-29T01:02:03.25Z": {"29.2.2032 01:02:03,25", "2032-02-29T01:02:03.25Z"},
	} {
		for _, cell := range cells {
			records := files.ReadCSV("f", withExpiry(cell), source.MaxLine)
			if got := records.Grants[0].Record.Expires.Format(time.RFC3339Nano); got != want || len(records.Faults) > 0 {
				t.Errorf("%s: got %s, %v", cell, got, records.Faults)
			}
		}
	}
}

func TestDatesAreNeverGuessed(t *testing.T) {
	for reason, cells := range map[string][]string{
		"ambiguous: write 2031-04-03 for 3 April, or 2031-03-04 for 4 March": {"03/04/2031", "3.4.2031", "03-04-2031 10:00"},

		"no year of four digits": {"31/12/31", "31-Dec-31", "12/31/31 10:00"},
		"has the zone":           {"2031-12-31 10:00 CST", "2031-12-31 10:00 AMT", "2031-12-31 10:00 +99"},
		"day of the calendar":    {"2031-02-29", "31/13/2031", "2031-31-12", "0/5/2031", "31122031"},
		"time of day":            {"2031-12-31 25:00", "2031-12-31 13:00 PM"},
		"is a Wednesday":         {"Mon 31 Dec 2031"},
		"day number":             {"48213"},
		"the year 1 ":            {"0001-01-01"},
		"is not a time":          {"never", "-", "0", "Dec 2031", "########", "1 Ju 2031", "<2031-12-31"},
	} {
		for _, cell := range cells {
			if got := files.ReadCSV("f", withExpiry(cell), source.MaxLine).Faults.Error(); !strings.HasPrefix(got, "f:2: expires:") || !strings.Contains(got, reason) {
				t.Errorf("%s: got %q, want %q", cell, got, reason)
			}
		}
	}
}

// FuzzSheetExpiry checks that no expiry that was given turns into never.
func FuzzSheetExpiry(f *testing.F) {
	for _, seed := range []string{"31/12/2031 5:30 pm +02", "Wed Dec 31st 17:30:00 UTC 2031", "20311231T173000Z", "1/1/0001", "x"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		records := files.ReadCSV("f", withExpiry(cell), source.MaxLine)
		if len(records.Faults) > 0 || strings.ContainsAny(cell, "\r\n") || !strings.ContainsAny(cell, "0123456789x") {
			return
		}
		if len(records.Grants) != 1 || records.Grants[0].Record.Expires.IsZero() {
			t.Fatalf("got %v with no fault", records.Grants)
		}
	})
}

func TestAnExtraColumnIsSkippedWithANoteIfItCannotBeTheExpiry(t *testing.T) {
	const sheet = "Notes,subject,role,target,expires,Approved by\n\"until June, perhaps\",user:ana,payer,site,2031-12-31,Tom\n"
	const want = `{"subject":"user:ana","role":"payer","target":"site","expires":"2031-12-31T00:00:00Z"}`
	if got, err := readSheet(sheet); err != nil || got != want {
		t.Errorf("got %s, %v", got, err)
	}
	notes := files.Read("f", strings.NewReader(sheet), "", source.MaxLine).Notes
	if got := strings.Join(notes, "; "); got != `f:1: the column "notes" is skipped; f:1: the column "approved by" is skipped` {
		t.Errorf("the notes are %s", got)
	}
	if _, err := readSheet(strings.Replace(sheet, "Approved by", "permision", 1)); err == nil {
		t.Error("a misspelled column was skipped")
	}
}

func TestAnExtraColumnMayLookLikeOneThatTheFileDoesNotNeed(t *testing.T) {
	const want = `{"subject":"user:ana","permission":"invoice.pay","target":"site"}`
	for _, name := range []string{"Note", "Code", "Done", "Organisation", "Subject name", "Target-Name"} {
		sheet := "subject,permission,target,expires," + name + "\nuser:ana,invoice.pay,site,,x\n"
		if got, err := readSheet(sheet); err != nil || got != want {
			t.Errorf("%s: got %s, %v", name, got, err)
		}
	}
	for _, header := range []string{"subject,permission,target,expires,roles", "subject,code,target,expires"} {
		if _, err := readSheet(header + "\nuser:ana,x,site,"); !strings.Contains(fmt.Sprint(err), `did you mean "role"`) {
			t.Errorf("%s gives %v", header, err)
		}
	}
}
