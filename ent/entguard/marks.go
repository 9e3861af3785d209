package entguard

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"entgo.io/ent/entc/gen"

	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/model/app/guess"
)

// Rules has no Edges, which are in the description.
func (e *entity) Rules() *app.Rules { return app.RulesOf(&e.Table) }

// addMarks describes the fields that say whether a row is soft-deleted.
func (e *entity) addMarks(x extras) error {
	var faults []error
	if x.DeletedField != "" {
		faults = append(faults, e.addDeleted(x.DeletedField))
	}
	for _, active := range x.Active {
		faults = append(faults, e.addActive(active))
	}
	for _, f := range e.Node.Fields {
		if f.UpdateDefault && len(app.Marks(&e.Table)) > 0 {
			e.Rules().Stamped = append(e.Rules().Stamped, f.StorageKey())
		}
	}
	isUndeclared := func(f *gen.Field) bool {
		return guess.MarksDeletion(f) && !app.IsMark(app.Marks(&e.Table), f.StorageKey())
	}
	if i := slices.IndexFunc(e.Node.Fields, isUndeclared); i >= 0 && x.DeletedField == "" {
		e.UndeclaredColumn = e.Node.Fields[i].StorageKey()
	}
	return errors.Join(faults...)
}

var setWhileLive = regexp.MustCompile(`^(is_?)?(active|activated|enabled|live|valid)$`)

func (e *entity) addDeleted(name string) error {
	f, err := fieldOf(e.Node, name)
	switch {
	case err != nil:
		return err
	case guess.IsNullUntilSet(f):
		e.DeletedColumn, e.DeletedField = f.StorageKey(), f.StructField()
		return nil
	case guess.IsZeroUntilSet(f) && !setWhileLive.MatchString(f.Name):
		e.addMark(f, []string{zeroOf(f)}, true)
		return nil
	}
	return fmt.Errorf("the field %s cannot mark deleted rows, since it must be NULL, 0 or false in all others: name the values of those with ActiveWhile", name)
}

func (e *entity) addActive(active activeValues) error {
	f, err := fieldOf(e.Node, active.Field)
	if err != nil {
		return err
	}
	if len(active.Values) == 0 {
		return fmt.Errorf("ActiveWhile needs at least one value of the field %s", f.Name)
	}
	if err := checkValues(f, active.Values); err != nil {
		return err
	}
	// ent reads NULL as the zero value, unless the field is nillable.
	e.addMark(f, active.Values, !f.Nillable && slices.Contains(active.Values, zeroOf(f)))
	return nil
}

func (e *entity) addMark(f *gen.Field, live []string, orNull bool) {
	e.Rules().Marks = append(e.Rules().Marks, app.Mark{Column: app.Column{Name: f.StorageKey(), Kind: kindOfValues(f)}, Live: live, OrNull: orNull})
	e.MarkFields = append(e.MarkFields, f.StructField())
}

func kindOfValues(f *gen.Field) app.Kind {
	switch {
	case f.IsBool():
		return app.Bool
	case f.Type.Type.Integer():
		return app.Int
	}
	return app.String
}

func zeroOf(f *gen.Field) string {
	return map[app.Kind]string{app.Bool: "false", app.Int: "0"}[kindOfValues(f)]
}
