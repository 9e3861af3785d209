package rowguard

import (
	"database/sql/driver"
	"reflect"

	"github.com/canis-graphql/canis/internal/model/app"
)

// KindOf is for generated code. It takes a pointer to a new value of the type of a field.UUID, which may be any kind of id,
// and says how that type stores itself.
func KindOf(id driver.Valuer) app.Kind {
	// Some types store their zero as NULL.
	if array := reflect.ValueOf(id).Elem(); array.Kind() == reflect.Array && array.Type().Elem() == reflect.TypeFor[byte]() {
		reflect.Copy(array, reflect.ValueOf([]byte{1}))
	}
	stored, _ := id.Value() // Without a value, the field's own word stands.
	switch stored := stored.(type) {
	case string:
		if stored != "" && !app.UUID.Holds(stored) {
			return app.String
		}
	case []byte:
		if len(stored) > 0 && !app.UUID.Holds(string(stored)) {
			return app.Bytes
		}
	}
	return app.UUID
}
