package model

import (
	"time"

	"github.com/canis-graphql/canis/access"
)

// AuditEntry is a line of the audit log.
type AuditEntry struct {
	ID int64
	At time.Time
	// Actor is "" for the command line and for an app acting as the system.
	Actor           access.Ref
	Profile, Action string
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

// The actions of the audit log.
const (
	ObjectCreated       = "object.create"
	ObjectUpdated       = "object.update"
	ObjectMoved         = "object.move"
	ObjectDeleted       = "object.delete"
	RoleCreated         = "role.create"
	RoleUpdated         = "role.update"
	RoleDeleted         = "role.delete"
	GrantCreated        = "grant.create"
	GrantUpdated        = "grant.update"
	GrantMoved          = "grant.move"
	GrantDeleted        = "grant.delete"
	TokenCreated        = "token.create"
	TokenRevoked        = "token.revoke"
	InvitationCreated   = "invitation.create"
	InvitationAccepted  = "invitation.accept"
	InvitationDeclined  = "invitation.decline"
	InvitationLapsed    = "invitation.lapse"
	InvitationWithdrawn = "invitation.withdraw"
)
