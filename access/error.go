package access

import (
	"errors"
	"fmt"
)

// Code classes an error. Clients find it in extensions.code.
type Code string

// The codes.
const (
	Unauthenticated Code = "UNAUTHENTICATED"
	Forbidden       Code = "FORBIDDEN"
	BadUserInput    Code = "BAD_USER_INPUT"
	NotFound        Code = "NOT_FOUND"
	Conflict        Code = "CONFLICT"
	LimitExceeded   Code = "LIMIT_EXCEEDED"
	Unavailable     Code = "UNAVAILABLE"
	Internal        Code = "INTERNAL_SERVER_ERROR"
)

// Error is an error whose message may be shown to the caller. Any other error is logged and hidden.
type Error struct {
	Code    Code
	Message string
	// Permission or Profile is what a Forbidden caller lacked.
	Permission string
	Profile    string
	// Condition, if set, names the one that withheld the permission.
	Condition string
	// Target, if set, is where the permission was lacking. It is for logs: the caller may not be allowed to know of it.
	Target Ref `json:"-"`
}

func (e *Error) Error() string { return e.Message }

// Errorf makes an [Error].
func Errorf(code Code, format string, args ...any) error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Denied is the error for a caller who lacks a permission.
func Denied(permission string) error {
	return &Error{Code: Forbidden, Message: "this needs the permission " + permission, Permission: permission}
}

// CodeOf returns the code of the [Error] in err's chain, Internal if it has none, and "" for nil.
func CodeOf(err error) Code {
	if err == nil {
		return ""
	}
	if known, ok := errors.AsType[*Error](err); ok {
		return known.Code
	}
	return Internal
}
