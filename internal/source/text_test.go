package source_test

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/canis-graphql/canis/internal/source"
)

// spellings returns a text as different editors would save it.
func spellings(t *testing.T, clean string) map[string]string {
	t.Helper()
	all := map[string]string{}
	for name, enc := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "UTF-8 BOM": unicode.UTF8BOM,
		"UTF-16LE":     unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":     unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-16LE BOM": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE BOM": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-32LE BOM": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE BOM": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, ending := range []string{"\n", "\r\n", "\r"} {
			text, err := enc.NewEncoder().String(strings.ReplaceAll(clean, "\n", ending))
			if err != nil {
				t.Fatal(err)
			}
			all[fmt.Sprintf("%s %q", name, ending)] = text
		}
	}
	return all
}

func readLines(r io.Reader, limit int) (lines []string, faults source.Faults) {
	for at, line := range source.Lines("f", r, limit, &faults) {
		lines = append(lines, fmt.Sprintf("%d %s", at.Line, line))
	}
	return lines, faults
}

func TestEverySpellingGivesTheSameLines(t *testing.T) {
	want := []string{"1 ", "2 é🐕", "3 ", "4 joined", "5 last"}
	for name, text := range spellings(t, "\né🐕\n\n\uFEFFjoined\nlast") {
		for _, r := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
			if got, faults := readLines(r, source.MaxLine); !slices.Equal(got, want) || len(faults) > 0 {
				t.Errorf("%s: got %q, %v", name, got, faults)
			}
		}
	}
}

func TestFaultyLinesDoNotStopTheReading(t *testing.T) {
	const notText = "f:2: this line is not valid UTF-8 or UTF-16 text; save the file as UTF-8"
	const tooLong = "f:2: this line is longer than the limit of 8 bytes"
	huge := strings.Repeat("x", 20_000)
	for name, c := range map[string]struct{ text, lines, faults string }{
		"Latin-1":          {"a\nb\xe9\nc", "1 a|2 b\uFFFD|3 c", notText},
		"NUL":              {"a\nb\x00\nc", "1 a|3 c", notText},
		"lone surrogate":   {"a\x00\n\x00\x00\xd8\n\x00c\x00", "1 a|2 \uFFFD|3 c", notText},
		"half a character": {"a\x00\n\x00b", "1 a|2 \uFFFD", notText},
		"at the limit":     {"a\n12345678\r\nc", "1 a|2 12345678|3 c", ""},
		"one over":         {"a\n123456789\nc", "1 a|3 c", tooLong},
		"far over":         {"a\n" + huge + "\r\nc", "1 a|3 c", tooLong},
		"over at the end":  {"a\n" + huge, "1 a", tooLong},
	} {
		for _, r := range []io.Reader{strings.NewReader(c.text), iotest.OneByteReader(strings.NewReader(c.text))} {
			if lines, faults := readLines(r, 8); strings.Join(lines, "|") != c.lines || faults.Error() != c.faults {
				t.Errorf("%s: got %q, %v", name, lines, faults)
			}
		}
	}
}

// failsOnce is a reader whose error is followed by a clean end.
type failsOnce struct{ failed bool }

func (f *failsOnce) Read([]byte) (int, error) {
	if f.failed {
		return 0, io.EOF
	}
	f.failed = true
	return 0, io.ErrClosedPipe
}

func TestAReadErrorIsNeverTheEndOfTheFile(t *testing.T) {
	for _, before := range []string{"", "a\n", "a longer line\n", "a\x00b\x00\n\x00"} {
		_, faults := readLines(io.MultiReader(strings.NewReader(before), &failsOnce{}), source.MaxLine)
		if !errors.Is(faults.Err(), io.ErrClosedPipe) {
			t.Errorf("after %q: got %v", before, faults)
		}
	}
}

func TestFaultsComeInFileOrderWithoutRepeats(t *testing.T) {
	var faults source.Faults
	for _, line := range []int{10, 2, 10} {
		faults.Addf(source.Position{File: "f", Line: line}, "wrong")
	}
	if got := faults.Err().Error(); got != "f:2: wrong\nf:10: wrong" {
		t.Error(got)
	}
}
