package explain

import (
	"fmt"
	"strconv"
	"time"

	"github.com/canis-graphql/canis/access"
)

// Explanation says why a subject has a permission on a target, or what nearly gives it.
type Explanation struct {
	Allowed bool
	// Suspended says that the subject is a suspended user. Only AnswerTo sets it, since not all may know.
	Suspended bool
	// Profile is the one that the subject acts as. It is "" for none, and for one that only hidden grants give.
	Profile            string
	Chains, NearMisses []Chain
	// Truncated says that there were more chains than are shown.
	Truncated bool
}

// An explanation shows its first chain however long that is, and others up to these limits. The work is the teams that
// the search visits and the steps that it keeps.
const (
	maxChains = 100
	maxWork   = 40_000
)

// Chain leads from the subject to the target, or for a near miss, as far as it goes.
type Chain struct {
	Miss  Miss
	Steps []Step
}

// Miss is the one thing that keeps a chain from counting.
type Miss string

const (
	OtherProfile Miss = "OTHER_PROFILE"
	Expired      Miss = "EXPIRED"
	Elsewhere    Miss = "ELSEWHERE"
	Unmet        Miss = "CONDITION"
	Restricted   Miss = "RESTRICTED"
)

// StepKind is how one object leads to the next.
type StepKind string

const (
	Membership  StepKind = "MEMBERSHIP"
	Hidden      StepKind = "HIDDEN"
	Granted     StepKind = "GRANT"
	Upstream    StepKind = "UPSTREAM"
	Self        StepKind = "SELF"
	Ancestor    StepKind = "ANCESTOR"
	Everyone    StepKind = "EVERYONE"
	Anybody     StepKind = "ANYBODY"
	Condition   StepKind = "CONDITION"
	Restriction StepKind = "RESTRICTION"
)

// Step is one link of a chain.
type Step struct {
	Kind     StepKind
	From, To access.Ref
	// On is the target of the step's grant, which for a membership may lie above the team.
	On                        access.Ref
	Role, Permission, Profile string
	Expires                   time.Time
	// Managed says that its grant is the app's own, and AppRole names the app's role from which that is derived, if any.
	Managed bool
	AppRole string
	// Condition is the name of the one that the step tests, Label its words, and Met the result. For a restriction,
	// Permission is the one by which the subject is exempt, if they need to be.
	Condition, Label string
	Met              bool
	// Typeless says that the condition has no type. Assumed says that it is met only if the request is right, which was not known.
	Typeless, Assumed bool
}

// String words the step as a sentence.
func (s Step) String() string {
	gift := "the permission " + s.Permission
	if s.Role != "" {
		gift = "the role " + s.Role
	}
	if s.Profile != "" {
		gift += " (as " + s.Profile + ")"
	}
	terms := ""
	if !s.Expires.IsZero() {
		terms = ", until " + s.Expires.Format(time.RFC3339)
	}
	if s.AppRole != "" {
		terms += ", through the app's role " + strconv.Quote(s.AppRole)
	} else if s.Managed {
		terms += ", in the app's own data"
	}
	switch s.Kind {
	case Membership:
		return fmt.Sprintf("%s is a member of %s, by %s on %s%s", s.From, s.To, gift, s.On, terms)
	case Hidden:
		return fmt.Sprintf("%s is a member of %s, by grants that you may not read", s.From, s.To)
	case Granted:
		return fmt.Sprintf("%s has %s on %s%s", s.From, gift, s.To, terms)
	case Upstream:
		return fmt.Sprintf("a grant on %s also gives %s on %s", s.From, gift, s.To)
	case Self:
		return fmt.Sprintf("every user has %s on their own user, here %s", gift, s.To)
	case Everyone:
		return "every user has " + gift + " on the site"
	case Anybody:
		return "anybody, signed in or not, has " + gift + " on the site"
	case Condition:
		return fmt.Sprintf("that is %s (%s), %s", s.only("for only those "), s.Condition, s.result())
	case Restriction:
		return fmt.Sprintf("the permission is %s (%s), %s", s.only("restricted to those "), s.Condition, s.result())
	}
	if s.From.Type() == access.Organization && s.To.Type() == access.User {
		return fmt.Sprintf("%s covers its member %s", s.From, s.To)
	}
	return fmt.Sprintf("%s covers %s", s.From, s.To)
}

// only takes the words that lead to the label of a condition with a type.
func (s Step) only(lead string) string {
	if s.Typeless {
		return "held only " + s.Label
	}
	return lead + s.Label
}

func (s Step) result() string {
	switch {
	case s.Permission != "":
		return fmt.Sprintf("but %s on %s lifts that", s.Permission, s.To)
	case s.Assumed:
		return "which depends on the request, and is taken to hold"
	case s.Typeless && s.Met:
		return "and that holds"
	case s.Typeless:
		return "and that does not hold"
	case s.Met:
		return fmt.Sprintf("and that holds for %s", s.To)
	}
	return fmt.Sprintf("and that does not hold for %s", s.To)
}

// Words says what a miss means.
func (m Miss) Words() string {
	return map[Miss]string{
		OtherProfile: "held under another profile", Expired: "expired", Elsewhere: "held elsewhere",
		Unmet: "its condition is not met", Restricted: "restricted",
	}[m]
}
