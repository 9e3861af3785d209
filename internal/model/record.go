// Package model has the records that Canis stores, as plain data. Their JSON is that of data files and the audit log.
package model

import (
	"bytes"
	"encoding/json"
	"strings"
	"time"

	"github.com/canis-graphql/canis/access"
)

// Object is a user, an organization, a team or a resource.
type Object struct {
	ID access.Ref `json:"id"`
	// Parent is "" directly under the site.
	Parent access.Ref `json:"parent,omitempty"`
	Name   string     `json:"name,omitempty"`
	Email  string     `json:"email,omitempty"`
	// Profile is a user's last choice.
	Profile string `json:"profile,omitempty"`
	// Profiles are an organization's applicable profiles, sorted.
	Profiles []string `json:"profiles,omitzero"`
	// Service marks a user that no sign-in may become.
	Service bool `json:"service,omitempty"`
	// Suspended marks a user who keeps their grants, but holds nothing and cannot sign in.
	Suspended bool `json:"suspended,omitempty"`
	// Attributes are filled in only where they are written down: in a change, and in an export.
	Attributes Attributes `json:"attributes,omitempty"`
	// Deleted marks an app's row that is soft-deleted.
	Deleted bool `json:"-"`
}

// Role is access.Role as it is written down. Its permissions are sorted.
type Role struct {
	Key         string   `json:"id"`
	Label       string   `json:"label,omitempty"`
	Description string   `json:"description,omitempty"`
	Profile     string   `json:"profile,omitempty"`
	Scope       string   `json:"scope,omitempty"`
	Permissions []string `json:"permissions"`
}

// Grant has exactly one of Role and Permission.
type Grant struct {
	Subject    access.Ref `json:"subject"`
	Role       string     `json:"role,omitempty"`
	Permission string     `json:"permission,omitempty"`
	Target     access.Ref `json:"target"`
	// Expires is zero for never.
	Expires time.Time `json:"expires,omitzero"`
	// Managed marks a grant that is a row of an app's own table.
	Managed bool `json:"managed,omitempty"`
	// AppRole is the name of the app's own role from which it is derived, if that has one.
	AppRole string `json:"app_role,omitempty"`
	// Origin tells apart the app's roles from which the same grant is derived.
	Origin string `json:"-"`
	// IsMembership marks a row of the app's table of required memberships.
	IsMembership bool `json:"-"`
	// Organization is the nearest at or above the target, or "". Only a grant that has been read has it.
	Organization access.Ref `json:"-"`
}

// Gives is the role's key or the permission.
func (g Grant) Gives() string { return g.Role + g.Permission }

// Key is the same for grants that differ only in their expiry.
func (g Grant) Key() GrantKey { return GrantKey{g.Subject, g.Target, g.Gives()} }

type GrantKey struct {
	Subject, Target access.Ref
	Gives           string
}

// Grant returns the grant with this key that never expires.
func (k GrantKey) Grant() Grant {
	// No role name has a dot, and no permission a slash.
	if strings.Contains(k.Gives, ".") && !strings.Contains(k.Gives, "/") {
		return Grant{Subject: k.Subject, Permission: k.Gives, Target: k.Target}
	}
	return Grant{Subject: k.Subject, Role: k.Gives, Target: k.Target}
}

// String joins the parts with line feeds, which no ref holds and which sort before all that one can hold.
func (k GrantKey) String() string {
	return string(k.Subject) + "\n" + string(k.Target) + "\n" + k.Gives
}

// ParseGrantKey undoes String.
func ParseGrantKey(text string) GrantKey {
	subject, rest, _ := strings.Cut(text, "\n")
	target, gives, _ := strings.Cut(rest, "\n")
	return GrantKey{access.Ref(subject), access.Ref(target), gives}
}

// Invitation offers roles on a target to an email address.
type Invitation struct {
	ID           string     `json:"id"`
	Email        string     `json:"email"`
	Target       access.Ref `json:"target"`
	Organization access.Ref `json:"-"`
	Roles        []string   `json:"roles"`
	// Expires is that of the grants; Lapses is the end of the offer.
	Expires        time.Time  `json:"expires,omitzero"`
	Lapses         time.Time  `json:"lapses"`
	Created        time.Time  `json:"-"`
	Inviter        access.Ref `json:"inviter"`
	InviterProfile string     `json:"-"`
}

// GrantsTo lists the grants that a subject would get by accepting the invitation.
func (i Invitation) GrantsTo(subject access.Ref) []Grant {
	return Map(i.Roles, func(role string) Grant {
		return Grant{Subject: subject, Role: role, Target: i.Target, Expires: i.Expires}
	})
}

// RoleRef is the ref under which a role is located and audited.
func RoleRef(key string) access.Ref { return access.Ref("role:" + key) }

// JSON encodes a record, which cannot fail, on one line and without HTML escapes.
func JSON[T any](value T) string {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(err)
	}
	return strings.TrimSuffix(text.String(), "\n")
}

type AuditEntry struct {
	ID int64
	At time.Time
	// Actor is "" for the command line and for an app acting as the system.
	Actor           access.Ref
	Profile, Action string
	// Credential is zero unless the actor signed in with a token or a key.
	Credential Credential
	// Object is what changed; for a grant that is its target, and Subject its subject.
	Object, Subject access.Ref
	// Organization is where it happened.
	Organization access.Ref
	// Before and After are JSON, or "".
	Before, After string

	// Whoever has audit.read on one of the next two may read the entry. They start as Object and Organization, but
	// change over time, so that a later object with the same id shows nothing of an earlier one.

	// AccessObject is cleared when the object is deleted or leaves the organization.
	AccessObject access.Ref
	// AccessOrganization becomes the nearest organization above when the organization is deleted.
	AccessOrganization access.Ref
}

// Kind is the part of the action before its dot.
func (e AuditEntry) Kind() string {
	kind, _, _ := strings.Cut(e.Action, ".")
	return kind
}

const (
	ObjectCreated       = "object.create"
	ObjectUpdated       = "object.update"
	ObjectMoved         = "object.move"
	ObjectRenamed       = "object.change_id"
	ObjectDeleted       = "object.delete"
	ObjectSoftDeleted   = "object.soft_delete"
	ObjectRestored      = "object.restore"
	RoleCreated         = "role.create"
	RoleUpdated         = "role.update"
	RoleDeleted         = "role.delete"
	GrantCreated        = "grant.create"
	GrantUpdated        = "grant.update"
	GrantMoved          = "grant.move"
	GrantDeleted        = "grant.delete"
	TokenCreated        = "token.create"
	TokenUpdated        = "token.update"
	TokenRevoked        = "token.revoke"
	SignInLinkCreated   = "sign_in_link.create"
	SignInLinkUsed      = "sign_in_link.use"
	SignInLinkRevoked   = "sign_in_link.revoke"
	ViewingStarted      = "viewing.start"
	ViewingStopped      = "viewing.stop"
	UserErased          = "user.erase"
	LogPruned           = "audit.prune"
	PolicyChanged       = "policy.change"
	InvitationCreated   = "invitation.create"
	InvitationUpdated   = "invitation.update"
	InvitationAccepted  = "invitation.accept"
	InvitationDeclined  = "invitation.decline"
	InvitationLapsed    = "invitation.lapse"
	InvitationWithdrawn = "invitation.withdraw"
)
