// Package globalid has the tracker's GraphQL ids: a type's name and a row's UUID, in base64.
package globalid

import (
	"encoding/base64"
	"errors"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/google/uuid"
)

// Encode returns the id of a row.
func Encode(typ string, key uuid.UUID) string {
	return base64.RawURLEncoding.EncodeToString([]byte(typ + ":" + key.String()))
}

// Decode undoes Encode.
func Decode(id string) (typ, key string, err error) {
	text, err := base64.RawURLEncoding.DecodeString(id)
	typ, key, found := strings.Cut(string(text), ":")
	if err != nil || !found {
		return "", "", errors.New("that is no id")
	}
	return typ, key, nil
}

// UnmarshalKey reads the UUID in an id, for gqlgen.
func UnmarshalKey(value any) (uuid.UUID, error) {
	id, _ := value.(string)
	_, key, err := Decode(id)
	if err != nil {
		return uuid.Nil, err
	}
	return uuid.Parse(key)
}

// MarshalKey is the other half that gqlgen requires. No field returns a bare UUID.
func MarshalKey(key uuid.UUID) graphql.Marshaler { return graphql.MarshalUUID(key) }
