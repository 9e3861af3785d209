package files

import (
	"regexp"
	"strings"
)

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
