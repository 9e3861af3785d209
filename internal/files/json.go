package files

import (
	"bytes"
	"io"
	"regexp"

	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/source"
)

// ReadLines reads JSON Lines, or records that are indented or in an array. Faults are kept in the result, so that an
// import can report them with its own.
func ReadLines(file string, r io.Reader, maxLine int) *change.Records {
	records := &change.Records{}
	var rest document
	first := true
	for at, line := range source.Lines(file, r, maxLine, &records.Faults) {
		line = bytes.TrimSpace(line)
		switch {
		case len(line) == 0:
			continue
		case rest.text != nil, line[0] == '[' && (first || len(line) == 1), opensRecord(line):
			rest.add(at, line)
		default:
			addLine(records, at, line)
		}
		first = false
	}
	rest.addTo(records)
	return records
}

// opensRecord reports whether a line is the first of an indented record. A whole record with a comma after it is not.
func opensRecord(line []byte) bool {
	last := line[len(line)-1]
	return line[0] == '{' && (last == '{' || last == '[' || last == ',' && bytes.Count(line, []byte("{")) > bytes.Count(line, []byte("}")))
}

func addLine(records *change.Records, at source.Position, line []byte) {
	if n, err := source.ParseJSON(at, line); records.Faults.Check(at, err) {
		addJSON(records, n)
	} else {
		noteUnread(records, line)
	}
}

func addJSON(records *change.Records, n *source.Node) {
	if n.Kind == source.Map {
		Add(records, textOf(n.Get("kind")), n)
	} else {
		records.Faults.Addf(n.Position, "each record must be one JSON object, not %s", n.Kind)
	}
}

var looseID = regexp.MustCompile(`"id"\s*:\s*"([^"]*)"`)

// noteUnread finds what text that is not JSON was meant to define, so that what names it is not reported too.
func noteUnread(records *change.Records, text []byte) {
	for _, id := range looseID.FindAllSubmatch(text, -1) {
		records.Unread = append(records.Unread, string(id[1]))
	}
}

// document is the rest of a file, from the first line that is no record of its own.
type document struct {
	start    source.Position
	lastLine int
	text     []byte
}

func (d *document) add(at source.Position, line []byte) {
	if d.text == nil {
		d.start, d.lastLine = at, at.Line
	}
	for ; d.lastLine < at.Line; d.lastLine++ {
		d.text = append(d.text, '\n')
	}
	d.text = append(d.text, line...)
}

func (d *document) addTo(records *change.Records) {
	before := len(records.Faults)
	values := source.ParseJSONValues(d.start, d.text, &records.Faults)
	if len(records.Faults) > before {
		noteUnread(records, d.text)
	}
	for _, value := range values {
		if value.Kind != source.List {
			addJSON(records, value)
		}
		for _, item := range value.Items {
			addJSON(records, item)
		}
	}
}
