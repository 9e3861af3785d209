package files

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/source"
)

// Format is the form of a data file. It can be the value of a flag.
type Format string

// The formats.
const (
	JSONLines Format = "jsonl"
	CSV       Format = "csv"
)

func (f *Format) String() string { return string(*f) }

// Type names the values in a command's help.
func (f *Format) Type() string { return "csv|jsonl" }

// Set takes a format by its name.
func (f *Format) Set(name string) error {
	format := Format(strings.ToLower(name))
	if format != CSV && format != JSONLines {
		return errors.New("the formats are csv and jsonl")
	}
	*f = format
	return nil
}

var formatOfExtension = map[string]Format{".csv": CSV, ".tsv": CSV, ".jsonl": JSONLines, ".ndjson": JSONLines, ".json": JSONLines}

// Read reads a data file. With no format it goes by the file's extension or, failing that, by its content.
func Read(file string, r io.Reader, format Format, maxLine int) *change.Records {
	if format == "" {
		format = formatOfExtension[strings.ToLower(filepath.Ext(file))]
	}
	if format == "" {
		format, r = sniff(r)
	}
	if format == CSV {
		return ReadCSV(file, r, maxLine)
	}
	return ReadLines(file, r, maxLine)
}

// sniff tells JSON Lines by the opening brace, and returns a reader that is still at the start.
func sniff(r io.Reader) (Format, io.Reader) {
	buffered := bufio.NewReader(source.Sticky(r))
	head, _ := buffered.Peek(buffered.Size()) // A read error comes again after these bytes.
	decoded, _ := source.Decode(bytes.NewReader(head))
	text, _ := io.ReadAll(decoded)
	if text = bytes.TrimSpace(text); len(text) == 0 || text[0] == '{' {
		return JSONLines, buffered
	}
	return CSV, buffered
}
