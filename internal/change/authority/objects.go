package authority

import (
	"context"
	"errors"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change/input"
)

// To create, update, delete or move a registered object needs one permission, which the change names to Require or RequireOn.
// These need more.

// SiteFields says which of the fields that only the site may set are being set.
type SiteFields struct{ Profiles, Email, Service bool }

// RequireSiteFields checks those fields, whoever may update the object.
func (a *Authority) RequireSiteFields(ctx context.Context, set SiteFields) error {
	if set.Profiles {
		if err := a.requireOnSite(ctx, "organization.update"); err != nil {
			return input.InArgument("profiles", err)
		}
	}
	if set.Email {
		if err := a.requireOnSite(ctx, "user.update"); err != nil {
			return input.InArgument("email", err)
		}
	}
	if set.Service {
		return input.InArgument("service", a.requireOnSite(ctx, "user.create"))
	}
	return nil
}

// RequireSettingAttributes checks that the actor may set an object's attributes, as a back end may. The kind is the type
// whose update governs the object.
func (a *Authority) RequireSettingAttributes(ctx context.Context, kind string, id access.Ref, path access.Path) error {
	typ, _ := a.policy.Type(id.Type())
	onSite := a.requireOnSite(ctx, kind+".update")
	err := onSite
	if !typ.BuiltIn && access.CodeOf(err) == access.Forbidden {
		err = a.Require(ctx, access.Escalation, id, path)
	} else if err == nil {
		err = requireFound(id, path)
	}
	if access.CodeOf(err) != access.Forbidden {
		return err
	}
	for _, refusal := range []error{onSite, err} {
		if denied, ok := errors.AsType[*access.Error](refusal); ok && denied.Condition != "" {
			return denied
		}
	}
	message := "this needs the permission " + kind + ".update on the site"
	if !typ.BuiltIn {
		message += ", or " + access.Escalation + " on the object"
	}
	return &access.Error{Code: access.Forbidden, Permission: kind + ".update", Message: message}
}

// RequireErasing checks that the actor may erase people, who may have been deleted already.
func (a *Authority) RequireErasing(ctx context.Context) error {
	return a.requireOnSite(ctx, "user.delete")
}

// RequireOnAccount checks for site-wide authority over the user in an argument, and locks them.
func (a *Authority) RequireOnAccount(ctx context.Context, argument string, user access.Ref) error {
	if err := a.requireOnSite(ctx, "user.update"); err != nil {
		return err
	}
	_, err := a.RequireOn(ctx, argument, "user.update", user)
	return err
}
