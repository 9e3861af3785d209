package source

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"iter"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxLine is the default limit on the length of a line, in bytes.
const MaxLine = 1 << 20

var byteOrderMark = []byte("\uFEFF")

// Decode returns r as UTF-8 without a byte-order mark, and whether it was UTF-16 or UTF-32.
// Bytes that are in none of those pass through for the caller to judge.
func Decode(r io.Reader) (text io.Reader, wide bool) {
	buffered := bufio.NewReader(r)
	head, _ := buffered.Peek(4) // A read error comes again on the first Read.
	if enc := wideEncoding(head); enc != nil {
		buffered, wide = bufio.NewReader(enc.NewDecoder().Reader(buffered)), true
	}
	for {
		if head, _ = buffered.Peek(len(byteOrderMark)); !bytes.Equal(head, byteOrderMark) {
			return buffered, wide
		}
		_, _ = buffered.Discard(len(byteOrderMark))
	}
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
// A line that cannot be decoded is a fault and is skipped.
func Lines(file string, r io.Reader, maxLine int, faults *Faults) iter.Seq2[Position, []byte] {
	return func(yield func(Position, []byte) bool) {
		text, wide := Decode(r)
		scanner := bufio.NewScanner(text)
		scanner.Buffer(nil, maxLine+len("\r\n"))
		scanner.Split(splitLines)
		at := Position{File: file, Line: 1}
		for ; scanner.Scan(); at.Line++ {
			// Files that were joined end to end keep their marks.
			line := bytes.TrimPrefix(scanner.Bytes(), byteOrderMark)
			if !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0 || wide && bytes.ContainsRune(line, utf8.RuneError) {
				faults.Addf(at, "this line is not valid UTF-8 or UTF-16 text; save the file as UTF-8")
			} else if !yield(at, line) {
				return
			}
		}
		if errors.Is(scanner.Err(), bufio.ErrTooLong) {
			faults.Addf(at, "this line is longer than the limit of %d bytes", maxLine)
		} else {
			faults.Check(Position{File: file}, scanner.Err())
		}
	}
}

// splitLines ends a line at LF, CRLF or a lone CR.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0, data[end] == '\r' && end+1 == len(data) && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}
