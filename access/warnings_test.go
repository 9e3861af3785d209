package access_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
)

// household takes a further type, the restricted permissions, and the rest of the file.
const household = `version: 2
request: {household: organization}
objects:
  organization: {attributes: {id: organization}}
  account: {parent: organization, operations: [read]}
  %s
conditions:
  active: {type: organization, label: x, where: {id: $request.household}}
restrictions:
  - {only_if: active, permissions: [%s]}
%s`

// wantOpenTypes requires a warning about each of some types, as in "team below organization", and no other.
func wantOpenTypes(t *testing.T, file string, want ...string) {
	t.Helper()
	var got []string
	for _, warning := range must(access.ParsePolicy("canis.yaml", []byte(file))).Warnings() {
		pair, _, _ := strings.Cut(strings.TrimPrefix(warning, "canis.yaml:10: "), ", which active restricts")
		got = append(got, strings.Replace(pair, " lies ", " ", 1))
	}
	equal(t, file, got, want...)
}

func TestATypeBelowIsWarnedOfOnlyIfTheConditionCanBeTestedOnIt(t *testing.T) {
	for parent, want := range map[string][]string{
		"user":                 nil,
		"account":              {"user_key below account", "user_key below organization"},
		"[user, organization]": {"user_key below organization", "user_key below user"},
	} {
		typ := "user_key: {parent: " + parent + ", operations: [read]}"
		wantOpenTypes(t, fmt.Sprintf(household, typ, "organization.delete, user.read, account.*, team.*", ""), want...)
	}
}

func TestTeamsAreWarnedOfOnlyIfThePolicyMayUseThem(t *testing.T) {
	const listed, open = "organization.delete, account.*", "team below organization"
	for rest, want := range map[string][]string{
		`roles: {owner: {permissions: [organization.*, account.*, grant.*]}}`: nil,
		`roles: {holder: {scope: account, permissions: ["*"]}}`:               nil,
		`roles: {owner: {scope: organization, permissions: ["*"]}}`:           {open},
		`roles: {owner: {permissions: [team.delete]}}`:                        {open},
		`roles: {owner: {permissions: [grant.create, grant.escalate]}}`:       {open},
		`profiles: {admin: {permissions: [team.read]}}`:                       {open},
	} {
		wantOpenTypes(t, fmt.Sprintf(household, "", listed, rest), want...)
	}
	wantOpenTypes(t, fmt.Sprintf(household, "team: {label: Crew}", listed, ""), open)
	wantOpenTypes(t, fmt.Sprintf(household, "board: {parent: team, operations: [read]}", listed+", board.*", ""), open)
	wantOpenTypes(t, fmt.Sprintf(household, "", listed+", team.*", `roles: {owner: {permissions: ["*"]}}`))
}
