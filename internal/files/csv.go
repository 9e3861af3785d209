package files

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
)

var (
	grantColumns = []string{"subject", "role", "permission", "target", "expires"}
	// reviewColumns are written for people, and an import ignores them without a note.
	reviewColumns = []string{"subject_name", "subject_email", "target_name", "organization", "subject_suspended"}
)

// headerWithin is how many lines are searched for the header.
const headerWithin = 1000

// ReadCSV reads grants from a sheet. Faults are kept in the result, so that an import can report them with its own.
func ReadCSV(file string, r io.Reader, maxLine int) *change.Records {
	records := &change.Records{ByEmail: true}
	faults := &records.Faults
	sheet := source.ReadSheet(file, r, maxLine, faults)
	if sheet.Legacy {
		records.Notes = append(records.Notes, file+" is not UTF-8, so it is read as Windows-1252")
	}
	h, found := findHeader(sheet)
	if !found {
		if slices.ContainsFunc(sheet.Lines, func(line string) bool { return strings.TrimSpace(line) != "" }) {
			faults.Addf(source.Position{File: file}, "found no header: a CSV file needs a row such as subject,role,target,expires")
		}
		return records
	}
	if !h.check(records) {
		return records
	}
	for i, line := range sheet.Lines[:h.Line-1] {
		// Sorting a whole sheet moves its header down among the grants.
		if cells := h.separator.Split(line); h.looksLikeGrant(cells) {
			faults.Addf(source.Position{File: file, Line: i + 1}, "this grant lies above the header, which is on line %d", h.Line)
		}
	}
	for at, cells := range sheet.Rows(h.Line, h.separator, faults) {
		// Files that were joined end to end repeat their header.
		if !slices.EqualFunc(cells, h.names, strings.EqualFold) && h.fits(at, cells, faults) {
			records.Grants = append(records.Grants, change.At[model.Grant]{Position: at, Record: h.grant(at, cells, faults)})
		}
	}
	return records
}

// header is the row that names the columns.
type header struct {
	source.Position
	separator source.Separator
	// names are in lower case.
	names []string
}

// findHeader returns the first line that has the needed columns under some separator, or else the nearest miss.
func findHeader(sheet source.Sheet) (best header, found bool) {
	separators, most := sheet.Separators(), 0
	for i, line := range sheet.Lines[:min(len(sheet.Lines), headerWithin)] {
		for _, separator := range separators {
			h := header{source.Position{File: sheet.File, Line: i + 1}, separator, separator.Split(strings.ToLower(line))}
			if len(h.lacks()) == 0 {
				return h, true
			}
			if known := len(slices.DeleteFunc(slices.Clone(grantColumns), h.without)); known > most {
				best, most = h, known
			}
		}
	}
	return best, most > 0
}

func (h header) without(name string) bool { return !slices.Contains(h.names, name) }

func (h header) lacks() (needed []string) {
	for _, choices := range [][]string{{"subject"}, {"role", "permission"}, {"target"}} {
		if !slices.ContainsFunc(h.names, func(name string) bool { return slices.Contains(choices, name) }) {
			needed = append(needed, strings.Join(choices, " or "))
		}
	}
	return needed
}

// check refuses an unknown column that may be meant as the expiry, which any may if the file has no expires. It puts
// misspelled names right, so that the rows can still be checked, and reports whether they can.
func (h header) check(records *change.Records) bool {
	faults, hasExpiry := &records.Faults, !h.without("expires")
	known := slices.Concat(grantColumns, reviewColumns)
	for i, name := range h.names {
		if name == "" {
			continue
		}
		meant, near := source.Meant(name, known)
		switch {
		case slices.Contains(known, name):
			if first := slices.Index(h.names, name); first < i {
				faults.Addf(h.Position, "the header has %q twice, as columns %d and %d", name, first+1, i+1)
			}
		case near && h.without(meant) && (!hasExpiry || h.misspells(name, meant)):
			faults.Addf(h.Position, "%s", source.Unknown("column", name, known))
			h.names[i] = meant
		case hasExpiry:
			records.Notes = append(records.Notes, fmt.Sprintf("%s: the column %s is skipped", h.Position, source.Quote(name)))
		default:
			faults.Addf(h.Position, "unknown column %s: remove it, or name it one of %s; a file that has expires may have other columns",
				source.Quote(name), strings.Join(grantColumns, ", "))
		}
	}
	for _, needed := range h.lacks() {
		faults.Addf(h.Position, "the header needs the column %s", needed)
	}
	return len(h.lacks()) == 0
}

// misspells tells a slip from another column with a similar name, as "note" is to "role".
func (h header) misspells(name, meant string) bool {
	if meant == "role" && !h.without("permission") {
		return strings.HasPrefix(name, "ro")
	}
	return slices.Contains(grantColumns, meant)
}

func (h header) cell(cells []string, name string) string {
	if i := slices.Index(h.names, name); i >= 0 && i < len(cells) {
		return unescapeFormula(cells[i])
	}
	return ""
}

var refOrAddress = regexp.MustCompile(`^([a-z][a-z0-9_]*:\S|\S+@\S+$)`)

func (h header) looksLikeGrant(cells []string) bool {
	return refOrAddress.MatchString(h.cell(cells, "subject")) && h.cell(cells, "target") != ""
}

// fits reports whether every cell that holds something has a column, and the needed ones are filled.
func (h header) fits(at source.Position, cells []string, faults *source.Faults) bool {
	before := len(*faults)
	for i, cell := range cells {
		if cell != "" && (i >= len(h.names) || h.names[i] == "") {
			faults.Addf(at, "cell %d, %s, has no column in the header; name the column, or quote the cell that holds a separator",
				i+1, source.Quote(cell))
			return false
		}
	}
	for _, name := range []string{"subject", "target"} {
		if h.cell(cells, name) == "" {
			faults.Addf(at, "%s: the cell is empty", name)
		}
	}
	return len(*faults) == before
}

func (h header) grant(at source.Position, cells []string, faults *source.Faults) model.Grant {
	grant := model.Grant{
		Subject: access.Ref(h.cell(cells, "subject")), Target: access.Ref(h.cell(cells, "target")),
		Role: h.cell(cells, "role"), Permission: h.cell(cells, "permission"),
	}
	if expires := h.cell(cells, "expires"); expires != "" {
		var err error
		grant.Expires, err = ParseTime(expires)
		faults.Check(at, err)
	}
	return grant
}

// formulaStart is what makes a spreadsheet run a cell. The apostrophe is among it so that escaping can be undone.
const formulaStart = `([\s\pZ"]*[=+\-@\t\r＝＋－＠'])`

// A spreadsheet whose locale separates by semicolons starts a new cell after each one.
var (
	formula        = regexp.MustCompile(`(^|;)` + formulaStart)
	escapedFormula = regexp.MustCompile(`(^|;)'` + formulaStart)
)

// escapeFormula puts an apostrophe before whatever a spreadsheet would run.
func escapeFormula(cell string) string { return formula.ReplaceAllString(cell, "$1'$2") }

func unescapeFormula(cell string) string {
	if !strings.Contains(cell, "'") {
		return cell
	}
	return escapedFormula.ReplaceAllString(cell, "$1$2")
}
