// Package source reads the files that people write. It decodes their text, keeps the line of every value, and
// collects all of a file's faults so that they can be mended in one go.
package source

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Position is a line of a file. Without a line, File names any other origin, such as an argument.
type Position struct {
	File string
	Line int
}

func (p Position) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d", p.File, p.Line)
}

// Fault is one thing wrong at one place.
type Fault struct {
	Position
	Message string
	// Cause is set when the fault was made from an error, so that its code survives.
	Cause error
}

func (f Fault) Error() string {
	if f.File == "" {
		return f.Message
	}
	return f.String() + ": " + f.Message
}

// Faults is an error that prints one fault on each line.
type Faults []Fault

func (f *Faults) Addf(at Position, format string, args ...any) {
	*f = append(*f, Fault{Position: at, Message: fmt.Sprintf(format, args...)})
}

// Check records err if there is one, and reports whether all was well.
func (f *Faults) Check(at Position, err error) bool {
	if nested, ok := err.(Faults); ok { //nolint:errorlint // A wrapped list has more to say, so it stays one fault.
		*f = append(*f, nested...)
	} else if err != nil {
		*f = append(*f, Fault{Position: at, Message: err.Error(), Cause: err})
	}
	return err == nil
}

// Err returns the faults in file order without repeats, or nil if there are none.
func (f Faults) Err() error {
	if len(f) == 0 {
		return nil
	}
	slices.SortStableFunc(f, func(a, b Fault) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
	})
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(f), func(fault Fault) bool {
		repeated := seen[fault.Error()]
		seen[fault.Error()] = true
		return repeated
	})
}

func (f Faults) Error() string {
	lines := make([]string, len(f))
	for i, fault := range f {
		lines[i] = fault.Error()
	}
	return strings.Join(lines, "\n")
}

// Lines returns the text of each fault, in file order without repeats.
func (f Faults) Lines() []string {
	if err := f.Err(); err != nil {
		return strings.Split(err.Error(), "\n")
	}
	return nil
}

// Unwrap exposes the errors that the faults were made from.
func (f Faults) Unwrap() []error {
	var causes []error
	for _, fault := range f {
		if fault.Cause != nil {
			causes = append(causes, fault.Cause)
		}
	}
	return causes
}
