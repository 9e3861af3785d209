package engine

import (
	"fmt"
	"time"
)

// String words the step as a sentence.
func (s Step) String() string {
	gift := "the permission " + s.Permission
	if s.Role != "" {
		gift = "the role " + s.Role
	}
	if s.Profile != "" {
		gift += " (as " + s.Profile + ")"
	}
	until := ""
	if !s.Expires.IsZero() {
		until = ", until " + s.Expires.Format(time.RFC3339)
	}
	switch s.Kind {
	case Membership:
		return fmt.Sprintf("%s is a member of %s, by %s on %s%s", s.From, s.To, gift, s.On, until)
	case Hidden:
		return fmt.Sprintf("%s is a member of %s, by grants that you may not read", s.From, s.To)
	case Granted:
		return fmt.Sprintf("%s has %s on %s%s", s.From, gift, s.To, until)
	case Upstream:
		return fmt.Sprintf("a grant on %s also gives %s on %s", s.From, gift, s.To)
	case Self:
		return fmt.Sprintf("every user has %s on their own user, here %s", gift, s.To)
	default:
		return fmt.Sprintf("%s covers %s", s.From, s.To)
	}
}

// Words says what a miss means.
func (m Miss) Words() string {
	return map[Miss]string{OtherProfile: "held under another profile", Expired: "expired", Elsewhere: "held elsewhere"}[m]
}
