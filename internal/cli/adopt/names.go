package adopt

import (
	"regexp"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
)

// looseType is the policy's type for the permissions of the root fields that belong to no entity.
const looseType = "app"

// TenantValue is the request value that holds the tenant of [Choices.TenantHeader].
const TenantValue = "tenant"

// What names usually mean. Each is matched against a name as policyName spells it.
var (
	membersEdge = regexp.MustCompile(`^(users|members|people|employees)$`)
	// memberTable holds who belongs to something, and shareTable who was let in to it.
	memberTable = regexp.MustCompile(`(^|_)(member|membership)$`)
	shareTable  = regexp.MustCompile(`(^|_)(collaborator|share|access)$`)
	// A role or a table with such a name is more likely the absence of a role.
	noRole = regexp.MustCompile(`(^|_)(ban(ned)?($|_)|suspend|invit|pending|block|none|remov|disabl|inactive|revok|request|appli|former|ex_)`)
	// A role with such a name sees less than a member.
	outsider = regexp.MustCompile(`guest|client|customer|external|contractor|limited|restricted|billing|non_`)
	// actor is an edge to whoever made a row, and not to whom it is about.
	actor = regexp.MustCompile(`_by$|^(inviter|sharer|granter|grantor|creator|author|sender)$`)
	// maker is an edge to whoever has made a row, and stays its owner.
	maker = regexp.MustCompile(`^(author|creator|created_by|owner|sender)$`)
	// Rows with such a name are not for every member of their tenant.
	confidential = regexp.MustCompile(`(^|_)(key|token|secret|credential|password|session|invit[a-z]*|application|request|webhook|audit|` +
		`billing|salary|payroll|notification|message|draft|preference|private|personal)s?($|_)`)
	// Rows with such a name are about a user, and not for them.
	aboutUser = regexp.MustCompile(`(^|_)(cheat|ban|audit|flag|report|moderation|fraud|risk|note|review|evaluation|` +
		`token|secret|credential|password|otp|verification|reset)s?($|_)`)
	// holdsRoles is a field, an edge or an entity that says what a user may do.
	holdsRoles = regexp.MustCompile(`(^|_)(roles?|scopes?|permissions?|groups?|admin|superuser|staff|is_owner)($|_)`)
	settings   = regexp.MustCompile(`(^|_)(system|setting|config|configuration|log)s?($|_)`)

	wordStart = regexp.MustCompile(`([a-z0-9])([A-Z])|([A-Z])([A-Z][a-z])`)
	notName   = regexp.MustCompile(`[^a-z0-9]+`)
)

// policyName spells a name as the policy does: api_key for APIKey, and can_edit for CAN-EDIT.
func policyName(name string) string {
	name = wordStart.ReplaceAllString(strings.ReplaceAll(name, "IDs", "Ids"), "${1}${3}_${2}${4}")
	return strings.Trim(notName.ReplaceAllString(strings.ToLower(name), "_"), "_")
}

func words(name string) []string { return strings.Split(policyName(name), "_") }

// typeName keeps an entity from taking a name that the policy has already.
func typeName(entity string) string {
	name := policyName(entity)
	taken := []string{access.User, access.Organization, access.Team, "role", "resource", "grant", "audit", "site", "anywhere", looseType}
	if slices.Contains(taken, name) {
		return "app_" + name
	}
	return name
}
