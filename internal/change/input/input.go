// Package input checks what a caller has written as far as the policy alone can tell, and words the errors that point at it.
package input

import (
	"fmt"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
)

// At is a record with the place that it came from: a line of a file, or an argument.
type At[T any] struct {
	source.Position
	Record T
}

// Records returns some records without their places.
func Records[T any](items []At[T]) []T {
	return model.Map(items, func(item At[T]) T { return item.Record })
}

func Invalid(format string, args ...any) error {
	return access.Errorf(access.BadUserInput, format, args...)
}

func Conflict(format string, args ...any) error {
	return access.Errorf(access.Conflict, format, args...)
}

func NotFound(ref access.Ref) error { return access.Errorf(access.NotFound, "%s does not exist", ref) }

// InArgument puts the name of an argument or a key before an error about its value. It returns nil for nil.
func InArgument(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", name, err)
}

// AtPosition says where in the input an error arose.
func AtPosition(position source.Position, err error) error {
	if position.File == "" {
		return err
	}
	return InArgument(position.String(), err)
}

// IsFault tells a fault of the input, or a refusal, from a failure to read the database.
func IsFault(err error) bool {
	code := access.CodeOf(err)
	return code != "" && code != access.Internal && code != access.Unavailable
}

// CheckDepth refuses a path that passes the limit on tree depth.
func CheckDepth(path access.Path, limit int) error {
	if len(path)-1 > limit {
		return TooDeep(limit)
	}
	return nil
}

func TooDeep(limit int) error {
	return access.Errorf(access.LimitExceeded, "parent: this would pass the limit of %d on tree depth", limit)
}
