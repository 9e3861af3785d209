package rowguard

import (
	"reflect"
	"regexp"
	"runtime"

	"entgo.io/ent/dialect"
	"entgo.io/ent/dialect/sql"
	"entgo.io/ent/dialect/sql/sqlgraph"
)

// An app's modifier could set any column. But ent also words an append to a JSON list as a modifier, and that sets just one.

var (
	ownOfEnt = regexp.MustCompile(`Update(One)?\)\.sqlSave\.func\d+$`)
	firstSet = regexp.MustCompile(`^UPDATE "t" SET "([^"]+)" = `)
)

// appendedBy returns the column that one of ent's own modifiers appends to, or "" for an app's modifier.
func appendedBy(modify func(*sql.UpdateBuilder)) string {
	if !ownOfEnt.MatchString(runtime.FuncForPC(reflect.ValueOf(modify).Pointer()).Name()) {
		return ""
	}
	trial := sql.Dialect(dialect.Postgres).Update("t")
	modify(trial)
	text, _ := trial.Query()
	if found := firstSet.FindStringSubmatch(text); found != nil {
		return found[1]
	}
	return ""
}

// modifies reports whether a modifier of an update may set some column that matters.
func modifies(spec *sqlgraph.UpdateSpec, matters func(column string) bool) bool {
	for _, modify := range spec.Modifiers {
		if column := appendedBy(modify); column == "" || matters(column) {
			return true
		}
	}
	return false
}

// hasAppsModifier reports whether an update has one that could set any column.
func hasAppsModifier(spec *sqlgraph.UpdateSpec) bool {
	return modifies(spec, func(string) bool { return false })
}
