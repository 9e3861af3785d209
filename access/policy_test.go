package access_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
)

const policyFile = `
version: 1
objects:
  invoice: {parent: customer, operations: [read, pay], creator: payer}
  customer: {parent: organization, operations: [read], upstream: guest}
  shared_folder: {parent: [team, shared_folder], operations: read}
  team: {operations: [view_settings]}
profiles:
  admin: {label: Administrator, permissions: [customer.*, invoice.*, grant.*, grant.escalate]}
  client: {permissions: [invoice.*, organization.read]}
roles:
  operator: {scope: site, permissions: ["*"]}
  owner: {scope: organization, profile: admin, permissions: ["*", grant.escalate]}
  payer: {scope: invoice, profile: client, permissions: ["*"]}
  lead: {permissions: [team.*, grant.*]}
  guest: {scope: organization, permissions: [organization.read]}
  own: {scope: user, permissions: [user.read]}
self: own
`

var policy = must(access.ParsePolicy("canis.yaml", []byte(policyFile)))

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func equal[T ~string](t *testing.T, what string, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s:\n got %q\nwant %q", what, got, want)
	}
}

func TestWildcardsStandForWhatARoleMayHold(t *testing.T) {
	for key, want := range map[string]string{
		"owner": "customer.read grant.create grant.delete grant.escalate grant.read invoice.pay invoice.read",
		"payer": "invoice.pay invoice.read",
		"lead":  "grant.create grant.delete grant.read team.create team.delete team.read team.update team.view_settings",
	} {
		equal(t, key, must(policy.Role(key)).Permissions, strings.Fields(want)...)
	}
	equal(t, "what * leaves out", slices.DeleteFunc(slices.Clone(policy.Permissions()), func(permission string) bool {
		return slices.Contains(must(policy.Role("operator")).Permissions, permission)
	}), "grant.escalate", "team.member")
}

func TestAScopeLimitsTheTypesThatARoleMayHold(t *testing.T) {
	for scope, want := range map[string]string{
		"user":          "audit grant resource role user",
		"invoice":       "audit grant invoice resource role user",
		"customer":      "audit customer grant invoice resource role user",
		"team":          "audit grant resource role shared_folder team user",
		"shared_folder": "audit grant resource role shared_folder user",
		"organization":  "audit customer grant invoice organization resource role shared_folder team user",
	} {
		var types []string
		for _, permission := range must(policy.MayHold("", scope)) {
			typ, _, _ := strings.Cut(permission, ".")
			types = append(types, typ)
		}
		equal(t, scope, slices.Compact(types), strings.Fields(want)...)
	}
}

func TestLabelsAndOrder(t *testing.T) {
	profiles := policy.Profiles()
	equal(t, "labels", []string{profiles[0].Label, profiles[1].Label, must(policy.Type("shared_folder")).Label}, "Administrator", "Client", "Shared folder")
}

func TestEveryKeyIsOptional(t *testing.T) {
	for _, text := range []string{"", "# nothing", "{}", "objects:\nprofiles:\nroles:\nself:"} {
		if p := must(access.ParsePolicy("canis.yaml", []byte(text))); len(p.Types()) != 7 || len(p.Permissions()) != 27 {
			t.Errorf("%q: got %q", text, p.Permissions())
		}
	}
}

// faultyFile has on each line, as a comment, what must be said about that line.
const faultyFile = `version: 3 # reads versions 1 and 2 of the policy file, not "3"
object: {} # unknown key "object" (did you mean "objects"?)
objects:
  customer: {parent: organization, operations: [read]}
  customer: {} # has the key "customer" twice (first on line 4)
  Invoice: {} # "Invoice" is not a valid type name
  site: {} # "site" is reserved
  a: {parent: custmer} # unknown type "custmer" (did you mean "customer"?)
  b: {parent: grant} # the type "grant" has no objects
  c: {operations: [read.all]} # "read.all" is not a valid operation name
  d: {operation: [read]} # unknown key "operation" (did you mean "operations"?)
  e: {upstream: gest} # unknown role "gest" (did you mean "guest"?)
  f: {upstream: boss} # the upstream role boss must have no profile
  g: {upstream: joiner} # the upstream role joiner must have no profile and no team.member
  h: {creator: guest} # the creator role guest is held on objects of the type h, but its scope is organization
  i: [read] # must be a mapping, not a list
  user: {parent: team} # the parent of the built-in type user cannot be changed
  audit: {creator: joiner} # nothing is granted on the type audit
profiles:
  admin: {permissions: [customer.read]}
  anywhere: {} # "anywhere" is reserved
  j: {permissions: [team.member]} # no profile lists team.member
  k: {permissions: [custmer.*]} # unknown type "custmer" (did you mean "customer"?)
roles:
  guest: {scope: organization}
  boss: {profile: admin}
  joiner: {permissions: [team.member]}
  a/b: {} # "a/b" is not a valid role name
  l: {profile: admn} # unknown profile "admn" (did you mean "admin"?)
  m: {scope: tem} # unknown type "tem" (did you mean "team"?)
  n: {scope: } # scope is blank
  o: {profile: ""} # profile is blank
  p: {profile: admin, permissions: [team.read]} # a role of the profile admin may not hold team.read
  q: {scope: customer, permissions: [team.read]} # a role with the scope customer may not hold team.read
  r:
    permissions:
      - customer.read
      - customer.raed # unknown permission "customer.raed" (did you mean "customer.read"?)
      - [customer.read] # each item of permissions must be a single value
self: guest # the self role guest is held on objects of the type user, but its scope is organization
`

func TestEveryFaultIsReportedAtOnce(t *testing.T) {
	p, err := access.ParsePolicy("app/canis.yaml", []byte(faultyFile))
	if p != nil || err == nil {
		t.Fatalf("got %v, %v", p, err)
	}
	faults := strings.Split(err.Error(), "\n")
	for i, line := range strings.Split(faultyFile, "\n") {
		if _, want, faulty := strings.Cut(line, " # "); faulty {
			if len(faults) == 0 || !strings.HasPrefix(faults[0], "app/canis.yaml:"+strconv.Itoa(i+1)+": ") || !strings.Contains(faults[0], want) {
				t.Fatalf("line %d: want %s, but there follow:\n%s", i+1, want, strings.Join(faults, "\n"))
			}
			faults = faults[1:]
		}
	}
	equal(t, "further faults", faults)
}

func TestWhatIsNoPolicyIsRefused(t *testing.T) {
	for _, text := range []string{"[a]", "words", "roles: {a", "roles:\n\ta: {}", "roles: {}\n---\nroles: {}", "roles: {a: {permissions: [*]}}"} {
		if p, err := access.ParsePolicy("canis.yaml", []byte(text)); p != nil || err == nil || !strings.HasPrefix(err.Error(), "canis.yaml:") {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestCheckRole(t *testing.T) {
	for _, c := range []struct {
		role   access.Role
		faults []string
	}{
		{access.Role{Key: "auditor", Permissions: []string{"audit.read"}}, nil},
		{access.Role{Key: "a/b/owner", Profile: "client", Scope: "customer", Permissions: []string{"invoice.pay"}}, nil},
		{access.Role{Key: "owner"}, []string{"built-in"}},
		{access.Role{Key: "a/clerk"}, []string{"must name a profile"}},
		{access.Role{Key: "a/clerk", Profile: "admin", Scope: "site"}, []string{"cannot have the scope site"}},
		{access.Role{Key: "Clerk", Profile: "clint"}, []string{"not a valid role name", `did you mean "client"?`}},
		{
			access.Role{Key: "clerk", Profile: "client", Scope: "invoice", Permissions: []string{"invoice.*", "team.member", "organization.read", "invoice.py"}},
			[]string{"wildcards", "profile client may not hold", "scope invoice may not hold", `did you mean "invoice.pay"?`},
		},
	} {
		var faults []string
		if err := policy.CheckRole(c.role); err != nil {
			faults = strings.Split(err.Error(), "\n")
		}
		if !slices.EqualFunc(faults, c.faults, strings.Contains) {
			t.Errorf("%v: got %q, want %q", c.role, faults, c.faults)
		}
	}
}

func FuzzParsePolicy(f *testing.F) {
	for _, seed := range []string{policyFile, faultyFile, variablesFile, faultyVariables, "", "roles: {a: &r {permissions: '*'}, b: *r}", "objects: {a: {parent: b}, b: {parent: a}}"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := access.ParsePolicy("canis.yaml", data)
		if err != nil {
			if p != nil || !strings.HasPrefix(err.Error(), "canis.yaml") {
				t.Errorf("got %v, %v", p, err)
			}
			return
		}
		for _, role := range p.Roles() {
			gives, counts := p.Gives(role)
			if !counts || !slices.Equal(gives, role.Permissions) || role.Profile != "" && slices.Contains(gives, access.Membership) {
				t.Errorf("%v gives %q", role, gives)
			}
		}
		for _, typ := range p.Types() {
			for _, key := range []string{typ.Upstream, p.Self()} {
				if role, err := p.Role(key); key != "" && (err != nil || role.Profile != "" || slices.Contains(role.Permissions, access.Membership)) {
					t.Errorf("%v is held without a grant", role)
				}
			}
		}
	})
}

func TestOnlyARestrictionsWildcardStandsForThePermissionsAboutSigningIn(t *testing.T) {
	const body = `
request: {office: bool}
conditions: {inside: {label: in the office, where: {$request.office: true}}}
restrictions: [{permissions: [user.*], only_if: inside}]
profiles: {staff: {permissions: ["*"]}}
roles: {all: {permissions: ["*", user.*, user.* if inside]}}`
	policy, err := access.ParsePolicy("canis.yaml", []byte("version: 2"+body))
	if err != nil {
		t.Fatal(err)
	}
	old, err := access.ParsePolicy("canis.yaml", []byte("version: 1"))
	if err != nil {
		t.Fatal(err)
	}
	for _, permission := range []string{"user.create_token", "user.view_as"} {
		if held := fmt.Sprint(policy.Roles()[0].Permissions, policy.Profiles()[0].Permissions); strings.Contains(held, permission) {
			t.Errorf("a wildcard stands for %s", permission)
		}
		if len(policy.RestrictionsOn(permission)) != 1 || old.CheckPermissions(permission) == nil {
			t.Errorf("%s is not restricted, or is in version 1", permission)
		}
	}
}
