package source

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const MaxLine = 1 << 20

const notText = "this line is not valid UTF-8 or UTF-16 text; save the file as UTF-8"

var byteOrderMark = []byte("\uFEFF")

// Decode returns r as UTF-8 without a byte-order mark, and whether it was UTF-16 or UTF-32.
// Bytes that are in none of those pass through for the caller to judge.
func Decode(r io.Reader) (text io.Reader, wide bool) {
	buffered := bufio.NewReader(Sticky(r))
	head, _ := buffered.Peek(4) // A read error comes again on the first Read.
	if enc := wideEncoding(head); enc != nil {
		buffered = bufio.NewReader(enc.NewDecoder().Reader(buffered))
		wide = true
	}
	for {
		head, _ = buffered.Peek(len(byteOrderMark))
		if !bytes.Equal(head, byteOrderMark) {
			return buffered, wide
		}
		_, _ = buffered.Discard(len(byteOrderMark))
	}
}

// Sticky makes a reader repeat its first error, so that one met while peeking cannot pass for the end of the file.
func Sticky(r io.Reader) io.Reader { return &stickyReader{Reader: r} }

type stickyReader struct {
	io.Reader
	err error
}

func (s *stickyReader) Read(into []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.Reader.Read(into)
	}
	return n, s.err
}

// wideEncoding goes by the byte-order mark, else by the zero bytes of a first character in ASCII.
func wideEncoding(head []byte) encoding.Encoding {
	starts := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	switch {
	case len(head) < 2:
		return nil
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), head[0] != 0 && head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), head[0] == 0 && head[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// Lines yields each line of a file as UTF-8, without its ending. A line is valid until the next one is asked for.
// A line that is too long or is no text at all is a fault and is skipped. One with only some bytes that cannot be
// decoded is a fault too, but is yielded with U+FFFD in their place, so that the rest of it can be checked.
func Lines(file string, r io.Reader, maxLine int, faults *Faults) iter.Seq2[Position, []byte] {
	return func(yield func(Position, []byte) bool) {
		text, wide := Decode(r)
		splitter := lineSplitter{limit: maxLine}
		scanner := bufio.NewScanner(text)
		scanner.Buffer(nil, math.MaxInt) // The splitter bounds it.
		scanner.Split(splitter.split)
		for at := (Position{File: file, Line: 1}); scanner.Scan(); at.Line++ {
			// Files that were joined end to end keep their marks.
			line := bytes.TrimPrefix(scanner.Bytes(), byteOrderMark)
			switch {
			case splitter.tooLong:
				faults.Addf(at, "this line is longer than the limit of %d bytes", maxLine)
				splitter.tooLong = false
				continue
			case bytes.IndexByte(line, 0) >= 0:
				faults.Addf(at, notText)
				continue
			case !utf8.Valid(line), wide && bytes.ContainsRune(line, utf8.RuneError):
				faults.Addf(at, notText)
				line = bytes.ToValidUTF8(line, []byte(string(utf8.RuneError)))
			}
			if !yield(at, line) {
				return
			}
		}
		faults.Check(Position{File: file}, scanner.Err())
	}
}

// lineSplitter throws away the start of a line that passes the limit, so that the lines after it are still read.
type lineSplitter struct {
	limit   int
	tooLong bool
}

func (s *lineSplitter) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	advance, line = splitLines(data, atEOF)
	// The last byte is kept: it may be half of a CRLF, and it ends the line if the file ends.
	if advance == 0 && len(data)-1 > s.limit {
		s.tooLong = true
		return len(data) - 1, nil, nil
	}
	s.tooLong = s.tooLong || len(line) > s.limit
	return advance, line, nil
}

// splitLines ends a line at LF, CRLF or a lone CR.
func splitLines(data []byte, atEOF bool) (advance int, line []byte) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data
	case end < 0, data[end] == '\r' && end+1 == len(data) && !atEOF:
		return 0, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end]
	}
	return end + 1, data[:end]
}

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
	r = bytes.NewReader(data)
	if sheet.Legacy {
		r = charmap.Windows1252.NewDecoder().Reader(r)
	}
	for at, line := range Lines(file, r, maxLine, faults) {
		skipped := at.Line - 1 - len(sheet.Lines)
		sheet.Lines = append(sheet.Lines, make([]string, skipped)...)
		sheet.Lines = append(sheet.Lines, string(line))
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
	r.Comma = s.comma
	r.FieldsPerRecord = -1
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
