package rule

import (
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model/app"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// siteGrant is an appGrant whose target is the site, and so lies in no organization.
type siteGrant struct{ appGrant }

func (g siteGrant) Target() Side                       { return siteSide{g.q} }
func (g siteGrant) Organization() fragment             { return g.q.NullText() }
func (siteGrant) Live() fragment                       { return sqltree.True }
func (siteGrant) OrganizationIn([]access.Ref) fragment { return sqltree.False }
func (siteGrant) Below(access.Ref) fragment            { return sqltree.False }
func (siteGrant) mayBeIn(access.Path) fragment         { return sqltree.False }
func (siteGrant) inside(belowMatch) fragment           { return sqltree.False }
func (siteGrant) presentIn(under) fragment             { return sqltree.False }

func (siteGrant) byTenant([]access.Ref, fragment, fragment) (fragment, bool) { return nil, false }

// siteSide is the target of such a grant.
type siteSide struct{ q *Query }

func (s siteSide) Ref() fragment              { return s.q.Text(string(access.Site)) }
func (siteSide) Types() []string              { return []string{access.Site.Type()} }
func (siteSide) HasType(string) fragment      { return sqltree.False }
func (siteSide) isObject(string) fragment     { return sqltree.False }
func (siteSide) isRow(sqltree.Table) fragment { return sqltree.False }
func (siteSide) key(*app.Table) fragment      { return sqltree.Null }

func (siteSide) In(refs []access.Ref) fragment {
	return sqltree.Bool(slices.Contains(refs, access.Site))
}

func (s siteSide) Is(_ fragment, wide ...access.Ref) fragment { return s.In(wide) }
