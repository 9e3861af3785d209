package access

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/canis-graphql/canis/internal/source"
)

// Ref names an object ("invoice:7"), every object of a type ("invoice:*"), [Site] or [Anywhere].
type Ref string

// The targets that are not objects.
const (
	// Site is the root of the tree: a grant on it covers every target.
	Site Ref = "site"
	// Anywhere asks whether a permission is held on any target at all. It is for menus and routing.
	Anywhere Ref = "anywhere"
)

// The subjects that a question may name, and that are not objects. Nothing is granted to them.
const (
	// Everyone is a user who holds nothing but the policy's everyone and anybody roles, and whom no attribute names.
	Everyone Ref = "everyone"
	// Anybody is a request with no credentials.
	Anybody Ref = "anybody"
)

const (
	maxIDBytes   = 255
	maxNameBytes = 100
)

// NewRef names the object of a type with an id. It refuses "*", so an id from a user cannot widen into a class.
func NewRef(typ, id string) (Ref, error) {
	ref := Ref(typ + ":" + id)
	problem := ""
	switch {
	case !isName(typ):
		problem = "its type must be " + nameRule
	case id == "" || len(id) > maxIDBytes:
		problem = "its id must be 1 to 255 bytes long"
	case id == "*":
		problem = "one object is needed here, and * stands for all of a type"
	case !utf8.ValidString(id):
		problem = "its id must be UTF-8"
	case strings.ContainsFunc(id, unicode.IsControl):
		problem = "its id must not hold a control character"
	case strings.TrimSpace(id) != id:
		problem = "its id must not start or end with a space"
	default:
		return ref, nil
	}
	return "", Errorf(BadUserInput, "%s is not a valid ref: %s", source.Quote(ref), problem)
}

// Class is the target that stands for every object of a type.
func Class(typ string) Ref { return Ref(typ + ":*") }

// Type is the part before the first colon; it is "" for Site and Anywhere.
func (r Ref) Type() string {
	if typ, _, ok := strings.Cut(string(r), ":"); ok {
		return typ
	}
	return ""
}

// ID is the part after the first colon.
func (r Ref) ID() string {
	_, id, _ := strings.Cut(string(r), ":")
	return id
}

// IsClass reports whether r stands for every object of a type.
func (r Ref) IsClass() bool { return r.ID() == "*" }

// IsObject reports whether r names one object.
func (r Ref) IsObject() bool { return r.ID() != "" && !r.IsClass() }

// Path is a target followed by its ancestors, nearest first. A whole path ends with [Site]; a missing object has
// an empty one. A path that stops short of the site can only lose permissions.
type Path []Ref

// PathOf is the path of a target that has no ancestors: the site, anywhere, a class, or an object with no parent.
// What names no target, such as the empty ref, has an empty path.
func PathOf(target Ref) Path {
	switch {
	case target == Site:
		return Path{Site}
	case target == Anywhere, target.Type() != "" && target.ID() != "":
		return Path{target, Site}
	}
	return nil
}

// Under returns the path of a child of p's target.
func (p Path) Under(child Ref) Path { return append(Path{child}, p...) }

// Organization is the nearest organization at or above the target, or "".
func (p Path) Organization() Ref {
	for _, ref := range p {
		if ref.Type() == Organization && ref.IsObject() {
			return ref
		}
	}
	return ""
}

// Within reports whether the target is ref or lies below it.
func (p Path) Within(ref Ref) bool { return slices.Contains(p, ref) }

const nameRule = "a lower-case letter followed by at most 99 lower-case letters, digits and underscores"

func isName(name string) bool {
	for i, c := range []byte(name) {
		if (c < 'a' || c > 'z') && (i == 0 || c != '_' && (c < '0' || c > '9')) {
			return false
		}
	}
	return name != "" && len(name) <= maxNameBytes
}

// checkName applies the rule for the names of types, operations, profiles and roles.
func checkName(kind, name string) error {
	if !isName(name) {
		return Errorf(BadUserInput, "%s is not a valid %s name: it must be %s", source.Quote(name), kind, nameRule)
	}
	if Ref(name) == Site || Ref(name) == Anywhere {
		return Errorf(BadUserInput, "%q is reserved and cannot be a %s name", name, kind)
	}
	return nil
}
