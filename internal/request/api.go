package request

import (
	"cmp"
	"log/slog"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
)

// API is what sets an app's GraphQL schema apart. It is zero for Canis's own.
type API struct {
	// Tables are those whose rows the schema's rules are about.
	Tables     *app.Schema
	ReportOnly *ReportOnly
	// DecodeID is as in canis.Config.
	DecodeID func(id string) (typ, key string, err error)
	// PolicyTypes has the policy's type for some of the schema's. The guard fills it in.
	PolicyTypes map[string]string
}

// Decode returns the object that DecodeID finds in an id, or "" unless that is of the wanted type. For "" any will do.
func (a *API) Decode(policy *access.Policy, wanted, id string) access.Ref {
	typ, key, err := a.DecodeID(id)
	typ = cmp.Or(a.PolicyTypes[typ], typ, wanted)
	if err != nil || typ != cmp.Or(wanted, typ) {
		return ""
	}
	ref, err := policy.ParseAsked(typ + ":" + key)
	if err != nil || !ref.IsObject() || ref.Type() != typ {
		return ""
	}
	return ref
}

// Guarding is what a site tells the guard of a schema.
type Guarding struct {
	API
	// HidesSchema is set unless introspection is full.
	HidesSchema bool
	Logger      *slog.Logger
}
