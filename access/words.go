package access

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// String puts a test into words, such as: total is at most 500 and status is "sent". They are for people, and may change.
func (t Test) String() string {
	switch t.Kind {
	case TestAll, TestAny:
		parts := make([]string, len(t.Tests))
		for i, part := range t.Tests {
			parts[i] = part.String()
			if part.Kind != TestNot && len(part.Tests) > 1 {
				parts[i] = "(" + parts[i] + ")"
			}
		}
		return strings.Join(parts, map[TestKind]string{TestAll: " and ", TestAny: " or "}[t.Kind])
	case TestNot:
		return "not (" + t.Tests[0].String() + ")"
	case TestTrue, TestFalse:
		return string(t.Kind)
	}
	left, right := t.sides()
	return left.inPolicy() + " " + right.predicate()
}

var comparisonWords = map[string]string{"lt": "below", "lte": "at most", "gt": "above", "gte": "at least"}

var timeComparisonWords = map[string]string{"lt": "before", "lte": "no later than", "gt": "after", "gte": "no earlier than"}

// predicate is what follows the name of that which is tested.
func (u *unfolded) predicate() string {
	t := u.test
	switch {
	case u.equals != nil:
		return "matches " + u.equals.inPolicy()
	case t.Kind == TestUnset:
		return "is unset"
	case t.Kind == TestSubject:
		return "names " + subjectWord
	case t.Kind == TestCan:
		return "names an object on which the subject has " + t.Permission
	case t.Kind == TestRange:
		return "is " + strings.Join(u.boundsInWords(), " and ")
	}
	values := make([]string, len(t.Values))
	for i, value := range t.Values {
		values[i] = value
		if t.Attribute.holdsText() {
			values[i] = strconv.Quote(value)
		}
	}
	verb := "is "
	if t.Attribute.holdsMany() {
		verb = "has "
	}
	if len(values) > 1 {
		verb += "one of "
	}
	return verb + strings.Join(values, ", ")
}

func (u *unfolded) boundsInWords() (bounds []string) {
	t, words := u.test, comparisonWords
	spell := func(number int64) string { return strconv.FormatInt(number, 10) }
	if t.Attribute.Kind == KindTime {
		words = timeComparisonWords
		spell = func(number int64) string { return TimeValue(time.UnixMicro(number))[0] }
	}
	switch {
	case t.Min == math.MinInt64:
	case t.writtenGT:
		bounds = append(bounds, words["gt"]+" "+spell(t.Min-1))
	default:
		bounds = append(bounds, words["gte"]+" "+spell(t.Min))
	}
	switch {
	case t.Max == math.MaxInt64:
	case t.writtenLT:
		bounds = append(bounds, words["lt"]+" "+spell(t.Max+1))
	default:
		bounds = append(bounds, words["lte"]+" "+spell(t.Max))
	}
	for _, b := range u.bounds {
		bounds = append(bounds, words[b.comparison]+" "+b.inPolicy())
	}
	if bounds == nil {
		return []string{"set"}
	}
	return bounds
}

// inPolicy is a variable as a policy file has it.
func (v variable) inPolicy() string {
	switch {
	case v.word == "":
		return v.Name
	case v.word != nowWord:
		return v.word + "." + v.Name
	case v.offset == 0:
		return nowWord
	}
	sign := "+"
	if v.offset < 0 {
		sign = "-"
	}
	count, unit := v.offset.Abs()/time.Second, "s"
	for _, larger := range []struct {
		name string
		size time.Duration
	}{{"m", time.Minute}, {"h", time.Hour}, {"d", day}} {
		if v.offset%larger.size == 0 {
			count, unit = v.offset.Abs()/larger.size, larger.name
		}
	}
	return fmt.Sprintf("%s %s %d%s", nowWord, sign, count, unit)
}
