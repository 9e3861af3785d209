package together_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// The seeds take these settings in turn, so that a few seeds have every feature. At a desk the even ones are on SQLite, and
// the odd ones on PostgreSQL.
var settings = []setting{
	{inApp: true, logsDenials: true, colleagues: true, ownData: true, sizeInChild: true, softDeleting: []string{"persons", "companies", "crews", "folders", "seats"}},
	{inApp: true, colleagues: true, sizeInChild: true, softDeleting: []string{"persons", "crews", "folders"}, reportOnly: []string{"organization"}},
	{},
	{logsDenials: true},
	{inApp: true, logsDenials: true, requiresSeats: true, sizeInChild: true, softDeleting: []string{"folders"}, reportOnly: []string{"team"}},
	{inApp: true, logsDenials: true, colleagues: true, ownData: true, sizeInChild: true, requiresSeats: true, softDeleting: []string{"persons", "companies", "crews", "folders", "seats"}, reportOnly: []string{"folder"}},
	{inApp: true, colleagues: true, softDeleting: []string{"companies", "crews"}, reportOnly: []string{"user", "share"}},
	{inApp: true, ownData: true, sizeInChild: true},
	{inApp: true, logsDenials: true, version1: true, colleagues: true, sizeInChild: true, softDeleting: []string{"persons", "companies", "crews", "folders", "seats"}},
	{version1: true},
}

type dice struct{ *rand.Rand }

func newDice(seed, stream int) dice { return dice{rand.New(rand.NewPCG(uint64(seed), uint64(stream)))} }

func (d dice) chance(percent int) bool { return d.IntN(100) < percent }

func pick[T any](d dice, among ...T) T { return among[d.IntN(len(among))] }

func drawWorld(seed int) *world {
	d := newDice(seed, 0)
	w := &world{setting: settings[seed%len(settings)], policy: d.drawPolicy()}
	d.drawObjects(w)
	d.drawRowsOfGrants(w)
	d.drawStoredGrants(w)
	d.drawAbsences(w)
	if w.ownData {
		newDice(seed, -5).drawOwnData(w)
	}
	if w.requiresSeats {
		newDice(seed, -6).drawRequiredSeats(w)
	}
	if !w.inApp {
		w.grants = filter(w.grants, func(g grant) bool { return g.gives != "" })
		for i := range w.grants {
			w.grants[i].table, w.grants[i].share = "", ""
		}
	}
	d.drawCallers(w)
	if !w.version1 {
		newDice(seed, -2).drawVariables(w)
		newDice(seed, -3).drawViewing(w)
	}
	newDice(seed, -4).drawKey(w)
	if w.sizeInChild {
		newDice(seed, -8).drawUsesOfChildren(&w.policy)
	}
	if w.inApp {
		newDice(seed, -7).drawWriteRules(w, seed)
	}
	return w
}

// drawObjects puts parents before their children.
func (d dice) drawObjects(w *world) {
	add := func(ref string, parents ...string) {
		o := object{ref: ref, attributes: map[string][]string{}}
		if len(parents) > 0 {
			o.parent = pick(d, parents...)
		}
		w.objects = append(w.objects, o)
	}
	add(operator)
	for i := 1; i <= 7; i++ {
		add(fmt.Sprint("user:u", i))
		w.objects[i].profile = pick(d, "", "worker", "client")
	}
	add("organization:1")
	add("organization:2")
	add("organization:3", w.refs("organization")...)
	add("organization:4", append(w.refs("organization"), "")...)
	for i := 1; i <= 4; i++ {
		add(fmt.Sprint("team:", i), w.refs("organization")...)
	}
	for i := 1; i <= 8; i++ {
		add(fmt.Sprint("folder:", i), append(w.refs("organization", "folder"), "")...)
	}
	for _, o := range w.objects {
		for _, name := range []string{"tag", "size", "owner"} {
			if value := d.drawValue(w, name); value != nil {
				o.attributes[name] = value
			}
		}
	}
}

// drawValue returns nil for an attribute that is unset.
func (d dice) drawValue(w *world, attribute string) []string {
	if d.chance(20) {
		return nil
	}
	return []string{pick(d, map[string][]string{
		"tag": {"red", "red", "green", "blue"}, "size": {"1", "2", "3", "4"}, "owner": w.refs("user"), "readers": w.refs("team"), "due": times,
	}[attribute]...)}
}

// holder picks who gets a grant. The first two users, the operator and u1, get none in this way.
func (d dice) holder(w *world, types ...string) string {
	return pick(d, filter(w.refs(types...), func(ref string) bool { return ref != operator && ref != "user:u1" })...)
}

// add reports whether a grant is new, and one that its table has room for.
func (w *world) add(g grant) bool {
	clashes := func(other grant) bool {
		samePair := other.subject == g.subject && other.target == g.target
		return samePair && (other.gives == g.gives || other.table == g.table && g.table != "") ||
			g.table == "folders" && other.table == g.table && other.target == g.target
	}
	if g.subject == g.target || slices.ContainsFunc(w.grants, clashes) {
		return false
	}
	w.grants = append(w.grants, g)
	return true
}

func (d dice) drawRowsOfGrants(w *world) {
	some := func(typ string) string { return pick(d, w.refs(typ)...) }
	for _, gives := range []string{"owner", "owner", "staff", "staff", "staff", "client", "client", membership, "", ""} {
		w.add(grant{table: "seats", subject: d.holder(w, "user"), gives: gives, target: some("organization")})
	}
	for range 5 {
		w.add(grant{table: "crew_people", subject: d.holder(w, "user"), gives: membership, target: some("team")})
	}
	for range 2 {
		w.add(grant{table: "crew_inner", subject: some("team"), gives: membership, target: some("team")})
		w.add(grant{table: "folders", subject: d.holder(w, "user"), gives: "keeper", target: some("folder")})
	}
	for range 3 {
		// This edge is both a grant and an attribute.
		if g := (grant{table: "crew_folders", subject: some("team"), gives: "folder.read", target: some("folder")}); w.add(g) {
			attributes := w.object(g.target).attributes
			attributes["readers"] = append(attributes["readers"], g.subject)
		}
	}
	for i, gives := range []string{"folder.read", "keeper", ""} {
		if g := (grant{table: "shares", share: fmt.Sprint("share:", i+1), subject: d.holder(w, "user"), gives: gives, target: some("folder")}); w.add(g) {
			w.objects = append(w.objects, object{ref: g.share, parent: g.target})
		}
	}
}

func (d dice) drawStoredGrants(w *world) {
	w.add(grant{subject: operator, gives: "operator", target: site})
	w.add(grant{subject: d.holder(w, "user"), gives: "auditor", target: site})
	for range 9 {
		g := d.drawGrant(w)
		g.expired = d.chance(20)
		w.add(g)
	}
}

// drawGrant draws one that Canis could store.
func (d dice) drawGrant(w *world) grant {
	g := grant{subject: d.holder(w, "user", "team")}
	g.gives = pick(d, "owner", "staff", "client", "keeper", "auditor", "insider", membership, exemption, pick(d, permissions...), pick(d, permissions...))
	types := []string{w.policy.roles[g.gives].scope}
	if types[0] == "" {
		types = []string{"organization", "organization", "team", "folder", "user"}
	}
	if strings.Contains(g.gives, ".") {
		types = filter(types, func(typ string) bool { return fitsScope(typ, g.gives) })
	}
	typ := pick(d, types...)
	g.target = pick(d, filter(w.refs(typ), func(ref string) bool { return ref != g.subject })...)
	if d.chance(12) {
		g.target = typ + ":*"
	}
	return g
}

// drawAbsences suspends a user, and deletes a row of each table that has soft deletion.
func (d dice) drawAbsences(w *world) {
	w.object(d.holder(w, "user")).suspended = true
	for _, table := range w.softDeleting {
		switch table {
		case "seats":
			w.grants[slices.Index(w.grants, pick(d, w.seats()...))].deleted = true
		case "companies":
			// The first two have the others below them, and too little would be left.
			w.object(pick(d, "organization:3", "organization:4")).deleted = true
		default:
			w.object(d.holder(w, entityIn(table).typ)).deleted = true
		}
	}
}

func (d dice) drawCallers(w *world) {
	r := newReference(w)
	w.callers = []caller{{subject: anybody}}
	for _, user := range w.refs("user") {
		c := caller{subject: user}
		if available := r.availableProfiles(user); len(available) > 1 && d.chance(50) {
			c.profile = pick(d, available...)
		}
		w.callers = append(w.callers, c)
	}
	someOf := func() string {
		return strings.Join(filter(allPermissions, func(string) bool { return d.chance(70) }), " ")
	}
	w.callers = append(w.callers,
		caller{subject: operator, hasToken: true, organization: pick(d, w.refs("organization")...)},
		caller{subject: operator, hasToken: true, permissions: someOf()})
	c := caller{subject: d.holder(w, "user"), hasToken: true, permissions: someOf()}
	if available := r.availableProfiles(c.subject); len(available) > 0 {
		c.profile = pick(d, available...)
	}
	// A token can be limited only to an organization in which its owner holds something.
	organizations := []string{""}
	for _, h := range r.holdings(as(c.subject, c.profile)) {
		organizations = append(organizations, r.organizationOf(h.target))
	}
	c.organization = pick(d, organizations...)
	w.callers = append(w.callers, c)
}
