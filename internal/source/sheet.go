package source

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Sheet is the text of a CSV file, whose separator is not yet known.
type Sheet struct {
	File string
	// Lines are in UTF-8. One that could not be read is empty, so that the others keep their numbers.
	Lines []string
	// Legacy is set when the file was not Unicode, and was read as Windows-1252.
	Legacy bool
}

// ReadSheet decodes a whole file, since its last byte may be the one that shows it is not UTF-8.
func ReadSheet(file string, r io.Reader, maxLine int, faults *Faults) Sheet {
	sheet := Sheet{File: file}
	data, err := io.ReadAll(r)
	if !faults.Check(Position{File: file}, err) {
		return sheet
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		faults.Addf(Position{File: file}, "this is a workbook or an archive, not text; save the sheet as CSV")
		return sheet
	}
	sheet.Legacy = wideEncoding(data) == nil && !bytes.HasPrefix(data, byteOrderMark) && !utf8.Valid(data)
	if r = bytes.NewReader(data); sheet.Legacy {
		r = charmap.Windows1252.NewDecoder().Reader(r)
	}
	for at, line := range Lines(file, r, maxLine, faults) {
		sheet.Lines = append(append(sheet.Lines, make([]string, at.Line-1-len(sheet.Lines))...), string(line))
	}
	return sheet
}

// Separator splits lines into cells.
type Separator struct {
	comma rune
	// padded finds a quoted cell with the spaces around it, which encoding/csv would refuse.
	padded *regexp.Regexp
}

func separator(comma rune) Separator {
	spaces := `[\p{Zs}\t]*`
	if comma == '\t' {
		spaces = `\p{Zs}*`
	}
	return Separator{comma, regexp.MustCompile(spaces + `("[^"]*")` + spaces)}
}

var declaredSeparator = regexp.MustCompile(`(?i)^"?sep=([^"\pL\pN ])`)

// Separators are those that the sheet may have: the one that Excel's first line declares, and the usual ones.
func (s Sheet) Separators() []Separator {
	all := []Separator{separator(','), separator(';'), separator('\t'), separator('|')}
	if len(s.Lines) == 0 {
		return all
	}
	if found := declaredSeparator.FindStringSubmatch(s.Lines[0]); found != nil && found[1] != string(utf8.RuneError) {
		return slices.Insert(all, 0, separator([]rune(found[1])[0]))
	}
	return all
}

func (s Separator) reader(text string) *csv.Reader {
	if strings.Contains(text, `"`) {
		text = s.padded.ReplaceAllString(text, "$1")
	}
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord = s.comma, -1
	return r
}

func trimmed(cells []string) []string {
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	return cells
}

// Split returns the trimmed cells of one line, as far as its quotes are sound.
func (s Separator) Split(line string) []string {
	cells, _ := s.reader(line).Read()
	return trimmed(cells)
}

// Rows yields the trimmed cells of each row that is not empty, after some lines. A misplaced quote is a fault.
func (s Sheet) Rows(skip int, by Separator, faults *Faults) iter.Seq2[Position, []string] {
	return func(yield func(Position, []string) bool) {
		r := by.reader(strings.Join(s.Lines[skip:], "\n"))
		for {
			cells, err := r.Read()
			if fault, ok := errors.AsType[*csv.ParseError](err); ok {
				faults.Addf(Position{s.File, skip + fault.StartLine},
					`a quote is not closed, or is out of place; write a cell that holds one as "a ""b"" c"`)
				continue
			}
			if errors.Is(err, io.EOF) || !faults.Check(Position{File: s.File}, err) {
				return
			}
			line, _ := r.FieldPos(0)
			if strings.Join(trimmed(cells), "") != "" && !yield(Position{s.File, skip + line}, cells) {
				return
			}
		}
	}
}
