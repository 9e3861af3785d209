package adopt

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/go-openapi/inflect"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
)

type rootField struct {
	*ast.FieldDefinition
	root *ast.Definition
}

// demand is what is known of the root fields that ask for one permission.
type demand struct {
	// restricted says that one of them has a check of the app's own, which a role would have to match.
	restricted bool
	// onViewer says that its target is the caller's own user, and onSite that it has none.
	onViewer, onSite bool
	// routine says that its name leaves no doubt that all users may use it on themselves, as updateMe does and promoteMe does not.
	routine bool
}

var (
	standard = []string{"read", "create", "update", "delete"}
	// reserved operations mean something to Canis on its built-in types.
	reserved      = []string{"member", "read_email", "create_token", "view_as"}
	standardVerbs = map[string]string{
		"create": "create", "add": "create", "update": "update", "edit": "update", "delete": "delete", "remove": "delete", "restore": "delete",
	}

	signsIn = regexp.MustCompile(`^(log_?in|sign_?(in|up)|register|authenticate|refresh_(access_)?token|(forgot|reset)_password|verify_email)($|_user$|_with_)`)
	joins   = regexp.MustCompile(`^(join|(accept|redeem)_invit|apply_to)`)
	ofSelf  = regexp.MustCompile(`(^|_)(me|my|viewer|self|whoami|current_user)($|_)|^(log_?out|sign_?out)(_all)?$`)
	routine = regexp.MustCompile(`^((update_|edit_)?(me|viewer|self|current_user|my_profile)|whoami|log_?out|sign_?out)$`)
)

// rowsOf returns the entity whose rows a field returns, alone or in a list or a connection, or nil.
func (p *Plan) rowsOf(f rootField) *entity {
	if def := p.app.Schema.Types[f.Type.Name()]; !def.BuiltIn {
		return p.entityOf(p.nodeOf(def))
	}
	return nil
}

// returnsRows reports whether a field returns rows and nothing else. A hand-written connection can carry counts and scores
// that no rule screens.
func (p *Plan) returnsRows(f rootField) bool {
	result := p.app.Schema.Types[f.Type.Name()]
	return p.rowsOf(f) != nil && (result.Position.Src == p.app.Generated || p.nodeOf(result) == result)
}

// guardField returns the rule for a hand-written root field.
func (p *Plan) guardField(f rootField) (text, comment string) {
	name, result := policyName(f.Name), p.app.Schema.Types[f.Type.Name()]
	mutates := f.root == p.app.Schema.Mutation
	switch {
	case mutates && signsIn.MatchString(name):
		p.signIns = append(p.signIns, f.Name)
		return p.ask(f, nil, p.addOperation(nil, name), ""), "it signs people in: for operators until you open it"
	case mutates && joins.MatchString(name):
		p.joins = append(p.joins, f.Name)
		return p.ask(f, nil, p.addOperation(nil, name), ""), "it lets people join: for operators until you open it"
	case mutates:
		return p.guardByName(f)
	case f.Name == "node" || f.Name == "nodes":
		return p.entryRule(f), "each type's rule judges its values"
	case p.returnsRows(f):
		return p.entryRule(f), "its rows are filtered"
	}
	if e := p.mirrored(p.nodeOf(result)); e != nil {
		target := cmp.Or(p.targetFor(f, e, true), p.viewerFor(f, e))
		return p.ask(f, e, "read", cmp.Or(target, string(access.Site))), "guess: " + result.Name + " copies " + e.Name + ", and its values are not filtered"
	}
	return p.guardByName(f)
}

// entryRule is for a field that leaves it to the rules of its values who sees what.
func (p *Plan) entryRule(f rootField) string {
	if p.isForAnybody(f) {
		return "@public"
	}
	return "@signedIn"
}

// isForAnybody reports whether such a field is to be open before a sign-in. One that the app itself guards is not.
func (p *Plan) isForAnybody(f rootField) bool {
	return p.app.Anybody && f.root == p.app.Schema.Query && ownChecks(f.Directives) == nil && !ofSelf.MatchString(policyName(f.Name))
}

// guardByName takes a standard permission only for a name such as updateTask. Any other field gets a permission of its own.
func (p *Plan) guardByName(f rootField) (text, comment string) {
	e, rest, others := p.entityInName(f.Name)
	verb := standardVerbs[strings.Join(slices.DeleteFunc(slices.Clone(rest), func(word string) bool { return word == "bulk" }), "_")]
	if e != nil && e.typ != "" && verb != "" && f.root == p.app.Schema.Mutation {
		return p.guardStandard(f, e, verb)
	}
	// In removeTeamUser(id), the id may be that of either, or of their link.
	ownsID := e != nil && !others && (p.rowsOf(f) == nil || p.rowsOf(f) == e)
	if e == nil || e.typ == "" || others && p.rowsOf(f) != nil {
		e, rest, ownsID = p.rowsOf(f), words(f.Name), false
	}
	if user := p.of(access.User); user != nil && ofSelf.MatchString(policyName(f.Name)) && (e == nil || e == user) {
		return p.ask(f, user, p.addOperation(user, policyName(f.Name)), "viewer"), "guess: it is about the caller"
	}
	target := ""
	if e != nil && e.typ != "" {
		target = p.targetFor(f, e, ownsID)
	}
	// In kickUser(groupID, userID), it is the tenant that one must have a say in.
	if named, path := p.namedByArgument(f); named != nil && (e == nil || named.typ == access.Organization && (target == "" || e.typ == access.User)) {
		e, rest, target = named, words(f.Name), named.typ+":$"+path
	}
	if e != nil && e.typ == "" {
		e = p.of(p.shownAs(e))
	}
	if e == nil || e.typ == "" {
		return p.ask(f, nil, p.addOperation(nil, policyName(f.Name)), ""), "no guess: for operators until you choose"
	}
	op := strings.Join(rest, "_")
	if f.root != p.app.Schema.Mutation {
		op = "read_" + strings.TrimPrefix(strings.TrimPrefix(policyName(f.Name), "get_"), policyName(e.Name)+"_")
	}
	op = p.addOperation(e, op, policyName(f.Name))
	target, note := p.orTenant(f, e, target)
	return p.ask(f, e, op, target), "guess: a permission of its own" + note
}

func (p *Plan) guardStandard(f rootField, e *entity, op string) (text, comment string) {
	target := p.targetFor(f, e, true)
	if op == "create" {
		target = p.targetAbove(f, e)
		if len(e.parents) == 1 && e.parents[0].typ == access.User {
			target = strings.TrimPrefix(target+" | viewer", " | ")
		}
	}
	note := ""
	if op != "create" || e.parents != nil {
		target, note = p.orTenant(f, e, target)
	}
	text, comment = p.ask(f, e, op, target), "guess"+note
	if words(f.Name)[0] == "restore" {
		text = strings.TrimSuffix(text, ")") + ", withDeleted: true)"
	}
	return text, comment
}

// orTenant gives a rule with no target the tenant of the request, if there is one. note is then the end of its comment.
func (p *Plan) orTenant(f rootField, e *entity, guessed string) (target, note string) {
	isTenants := p.liesBelow(e.typ, access.Organization)
	switch {
	case guessed != "":
		return guessed, ""
	case isTenants && p.app.TenantHeader != "":
		return "request." + TenantValue, "; asked on the request's tenant, as no argument names a target"
	case isTenants:
		p.untargeted = append(p.untargeted, f.Name)
	}
	return "", "; asked on the site, as no argument names a target"
}

func (p *Plan) viewerFor(f rootField, e *entity) string {
	if e.typ == access.User && ofSelf.MatchString(policyName(f.Name)) {
		return "viewer"
	}
	return ""
}

// ask notes that a field asks for an operation, and returns its rule. With no entity the operation is a loose one.
func (p *Plan) ask(f rootField, e *entity, op, target string) string {
	typ := looseType
	if e != nil {
		typ = e.typ
	}
	d := cmp.Or(p.asked[typ+"."+op], &demand{})
	d.restricted = d.restricted || isRestricted(f.Directives)
	d.onViewer, d.onSite = d.onViewer || target == "viewer", d.onSite || target == ""
	d.routine = routine.MatchString(policyName(f.Name))
	p.asked[typ+"."+op] = d
	return can(op, typ, target)
}

// addOperation gives an entity the first of some names that is free, so that no two fields share a permission by chance.
func (p *Plan) addOperation(e *entity, names ...string) string {
	operations := &p.loose
	if e != nil {
		operations = &e.own
	}
	for i := 0; ; i++ {
		if i == len(names) {
			names = append(names, "use_"+cmp.Or(names[i-1], "it"))
		}
		if name := names[i]; name >= "a" && !slices.Contains(slices.Concat(standard, reserved, *operations), name) {
			*operations = append(*operations, name)
			return name
		}
	}
}

// entityInName finds the first entity in a field's name, by the longest run of words. It returns the other words, and
// whether they name an entity too.
func (p *Plan) entityInName(name string) (e *entity, rest []string, others bool) {
	all := words(name)
	for start := range all {
		for end := len(all); end > start; end-- {
			noun := strings.Join(all[start:end], "")
			e = p.find(func(e *entity) bool {
				own := strings.ToLower(e.graphQLType())
				return noun == own || noun == inflect.Pluralize(own)
			})
			if e != nil {
				other, _, _ := p.entityInName(strings.Join(all[end:], "_"))
				return e, slices.Concat(all[:start], all[end:]), other != nil
			}
		}
	}
	return nil, all, false
}
