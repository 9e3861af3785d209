package access

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/canis-graphql/canis/internal/source"
)

const (
	maxRequestValues = 64
	// maxOffset keeps $now with its offset a time that every database has.
	maxOffset = 36_500 * day
	day       = 24 * time.Hour
)

// reservedRequestNames are Canis's own settings in the context of an AuthZEN request.
var reservedRequestNames = []string{"profile", "within"}

func (r *policyReader) readRequest(n *source.Node) {
	if n == nil || !r.requireVersion2(n.Position, "the key request") {
		return
	}
	entries := r.Entries(n, "request")
	if len(entries) > maxRequestValues {
		r.Addf(entries[maxRequestValues].Position, "a policy has at most %d request values", maxRequestValues)
	}
	for _, entry := range entries {
		r.Check(entry.Position, checkName("request value", entry.Key))
		if slices.Contains(reservedRequestNames, entry.Key) {
			r.Addf(entry.Position, "%q is a setting in AuthZEN's context, and cannot be the name of a request value", entry.Key)
		}
		value := r.readKind(entry, "the request value "+entry.Key)
		if value.Kind == KindSet {
			r.Addf(entry.Position, "the request value %s can be one ref or [string], but no set of refs", entry.Key)
			value = Attribute{Name: entry.Key}
		}
		r.request = append(r.request, value)
	}
}

// isVariable reports whether a text is to be read as one. In version 1 only $subject alone is special.
func (r *policyReader) isVariable(text string) bool {
	return r.version >= 2 && strings.HasPrefix(text, "$") && !strings.HasPrefix(text, "$$") && text != subjectWord
}

// unescaped is the text that a value stands for.
func (r *policyReader) unescaped(text string) string {
	if r.version >= 2 && strings.HasPrefix(text, "$$") {
		return text[1:]
	}
	return text
}

var nowWithOffset = regexp.MustCompile(`^\$now(?: *([+-]) *(\d{1,12})([smhd]))?$`)

// readVariable returns nil after a fault.
func (r *policyReader) readVariable(at source.Position, text string) *variable {
	word, name, hasName := strings.Cut(text, ".")
	var declared Attribute
	var err error
	switch {
	case strings.HasPrefix(text, nowWord):
		return r.readNow(at, text)
	case hasName && word == subjectWord:
		declared, err = find("attribute of the type user", name, r.declared(User).Attributes, func(a *Attribute) string { return a.Name })
	case hasName && word == requestWord:
		declared, err = r.RequestValue(name)
	default:
		err = Errorf(BadUserInput, "%s; for that very text, write $$ in place of the $", source.Unknown("variable", text, r.variableNames()))
	}
	if !r.Check(at, err) || declared.Kind == "" {
		return nil
	}
	return &variable{word: word, Attribute: declared}
}

func (r *policyReader) readNow(at source.Position, text string) *variable {
	parts := nowWithOffset.FindStringSubmatch(text)
	if parts == nil {
		r.Addf(at, "%s is no time: write $now, or $now with one offset in s, m, h or d, as in $now - 30d", source.Quote(text))
		return nil
	}
	unit := map[string]time.Duration{"": day, "s": time.Second, "m": time.Minute, "h": time.Hour, "d": day}[parts[3]]
	count, _ := strconv.ParseInt(parts[1]+parts[2], 10, 64) // With no offset it is 0.
	if most := int64(maxOffset / unit); count > most || count < -most {
		r.Addf(at, "%s is further from $now than the limit of %d days", source.Quote(text), maxOffset/day)
		return nil
	}
	return &variable{word: nowWord, Attribute: Attribute{Name: nowWord, Kind: KindTime}, offset: time.Duration(count) * unit}
}

func (r *policyReader) variableNames() []string {
	names := []string{subjectWord, nowWord}
	for _, attribute := range r.declared(User).Attributes {
		names = append(names, subjectWord+"."+attribute.Name)
	}
	for _, value := range r.request {
		names = append(names, requestWord+"."+value.Name)
	}
	return names
}

// readOperand reads a variable that something is compared with. It returns nil after a fault.
func (r *policyReader) readOperand(n *source.Node, tested Attribute) *variable {
	v := r.readVariable(n.Position, n.Text)
	if v != nil && !canBeEqual(tested, v.Attribute) {
		r.Addf(n.Position, "%s is %s and %s is %s, so the two cannot be compared", tested.Name, tested.inWords(), n.Text, v.inWords())
		return nil
	}
	return v
}

// canBeEqual reports whether some value fits both.
func canBeEqual(a, b Attribute) bool {
	share := func(a, b []string) bool {
		return slices.ContainsFunc(a, func(item string) bool { return slices.Contains(b, item) })
	}
	switch {
	case len(a.Types)+len(b.Types) > 0:
		return share(a.Types, b.Types)
	case a.OneOf != nil && b.OneOf != nil:
		return share(a.OneOf, b.OneOf)
	}
	return a.Kind == b.Kind || a.holdsText() && b.holdsText()
}

// noteReads comes after the restrictions, since a test with can reads what those of its permission do.
func (r *policyReader) noteReads() {
	for i := range r.conditions {
		r.conditions[i].Reads = r.readsThroughCan(r.conditions[i].Where)
		r.reads = r.reads.union(r.conditions[i].Reads)
	}
	for i := range r.restrictions {
		r.restrictions[i].OnlyIf, _ = r.Condition(r.restrictions[i].OnlyIf.Name)
	}
}

func (r *policyReader) readsThroughCan(test Test) Reads {
	all := test.reads()
	for _, can := range test.ofKind(TestCan) {
		for _, restriction := range r.RestrictionsOn(can.Permission) {
			all = all.union(restriction.OnlyIf.Where.reads())
		}
	}
	return all
}
