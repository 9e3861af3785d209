package together_test

import (
	"fmt"
	"slices"
	"strings"
)

func (d dice) drawPolicy() policy {
	var p policy
	for _, typ := range sizedTypes {
		for i := range 2 {
			// The permissions that can names are restricted only by conditions on organizations and teams, so those have no can.
			where := d.drawTest(typ, 2, typ == "folder" || typ == "user")
			p.conditions = append(p.conditions, &condition{name: fmt.Sprint(typ, i), typ: typ, inherit: d.chance(70), where: where})
		}
	}
	p.roles = d.drawRoles(p)
	for _, listed := range [][]string{
		{"user.read"}, {"user.read_email", "user.read_size"}, {"grant.read"}, {"organization.read", "organization.read_size"},
		{"team.read", "team.update"}, {"folder.read", "folder.update", "share.read", "resource.read"}, {"folder.read_size"},
	} {
		if d.chance(55) {
			r := restriction{permissions: listed, onlyIf: d.conditionFor(p, listed[0])}
			if d.chance(50) {
				r.unless = exemption
			}
			p.restrictions = append(p.restrictions, r)
		}
	}
	// The list may not be empty.
	p.restrictions = append(p.restrictions, restriction{permissions: []string{"folder.delete"}, onlyIf: d.conditionFor(p, "folder.delete")})
	return p
}

func (d dice) drawTest(typ string, depth int, mayUseCan bool) test {
	if depth > 0 && d.chance(55) {
		kind := pick(d, "any", "any", "all", "not", "not")
		if kind == "not" {
			return test{kind: kind, parts: []test{d.drawTest(typ, depth-1, false)}}
		}
		return test{kind: kind, parts: []test{d.drawTest(typ, depth-1, mayUseCan), d.drawTest(typ, depth-1, mayUseCan)}}
	}
	tests := []test{
		{kind: "is", attribute: "tag", values: []string{"red", pick(d, "green", "blue")}},
		{kind: "below", attribute: "size", values: []string{pick(d, "3", "4")}},
		{kind: "unset", attribute: pick(d, "tag", "size", "owner")},
		{kind: "subject", attribute: "owner"},
	}
	if typ == "folder" {
		tests = append(tests, test{kind: "subject", attribute: "readers"})
	}
	if mayUseCan {
		tests = append(tests, test{kind: "can", attribute: "owner", values: []string{"user.update"}})
	}
	if mayUseCan && typ == "folder" {
		tests = append(tests, test{kind: "can", attribute: "readers", values: []string{"team.read"}})
	}
	return pick(d, tests...)
}

// conditionFor picks one that can be tested where a permission is asked.
func (d dice) conditionFor(p policy, permission string) *condition {
	var types []string
	switch typ := typeAskedBy(permission); typ {
	case "user":
		types = []string{"user", "user", "organization"}
	case "grant", "resource":
		types = []string{"folder", "folder", "organization", "team", "user"}
	case "share":
		types = typesAbove[typ]
	default:
		types = append([]string{typ, typ}, typesAbove[typ]...)
	}
	typ := pick(d, types...)
	return pick(d, filter(p.conditions, func(c *condition) bool { return c.typ == typ })...)
}

// drawRoles makes the roles that the app's tables and the policy's keys name, and two with no scope.
func (d dice) drawRoles(p policy) map[string]role {
	// A role has each permission with some chance, which is doubled for those that read.
	draw := func(scope, profile string, percent int, also ...string) role {
		r := role{scope: scope, profile: profile}
		for _, permission := range permissions {
			chosen := d.chance(percent) || strings.Contains(permission, ".read") && d.chance(percent)
			switch {
			case !chosen || !fitsScope(scope, permission):
			case d.chance(45):
				r.forms = append(r.forms, form{permission, d.conditionFor(p, permission)})
			default:
				r.forms = append(r.forms, form{permission: permission})
			}
		}
		for _, permission := range also {
			if !slices.Contains(r.forms, form{permission: permission}) {
				r.forms = append(r.forms, form{permission: permission})
			}
		}
		return r
	}
	return map[string]role{
		"operator":  draw(site, "", 0, allPermissions[1:]...),
		"owner":     draw("organization", "", 70, "grant.read", "grant.create", "grant.delete", escalation),
		"staff":     draw("organization", "worker", 55),
		"client":    draw("organization", "client", 30),
		"keeper":    draw("folder", "", 50),
		"guest":     draw("organization", "", 8, "organization.read"),
		"own":       draw("user", "", 45),
		"signed_in": draw(site, "", 4),
		"visitor":   draw(site, "", 3),
		"auditor":   draw("", "", 35, "grant.read"),
		"insider":   draw("", "", 25, membership, exemption),
	}
}
