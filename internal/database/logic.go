package database

import (
	"slices"
	"strings"
)

// A condition holds only if it is TRUE. These functions join conditions, and treat NULL as FALSE throughout.

// AnyOf joins conditions with OR. It leaves out those that are FALSE, which would keep SQLite from using an index.
func AnyOf(conditions ...string) string {
	conditions = slices.DeleteFunc(conditions, func(condition string) bool { return condition == "FALSE" })
	if len(conditions) == 0 {
		return "FALSE"
	}
	return "(" + strings.Join(conditions, " OR ") + ")"
}

// AllOf joins conditions with AND. If one is FALSE it drops the others: see Statement.Vary.
func AllOf(conditions ...string) string {
	conditions = slices.DeleteFunc(conditions, func(condition string) bool { return condition == "TRUE" })
	switch {
	case len(conditions) == 0:
		return "TRUE"
	case len(conditions) == 1:
		return conditions[0]
	case slices.Contains(conditions, "FALSE"):
		return "FALSE"
	}
	return "(" + strings.Join(conditions, ") AND (") + ")"
}

// Not holds where a condition is FALSE or NULL.
func Not(condition string) string {
	switch condition {
	case "TRUE":
		return "FALSE"
	case "FALSE":
		return "TRUE"
	}
	return "(" + condition + ") IS NOT TRUE"
}
