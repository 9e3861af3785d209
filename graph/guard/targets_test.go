package guard_test

import (
	"context"
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/request"
)

func TestATargetIsWhicheverArgumentIsSet(t *testing.T) {
	a := newApp(t, readAcme)
	for input, allowed := range map[string]bool{
		`{invoice: 1}`: true, `{customer: "a"}`: true, `{invoice: null, customer: "a"}`: true, `{invoice: 1, customer: "b"}`: true,
		`[{invoice: 1}, {customer: "c"}]`: true,
		`{invoice: 2, customer: "a"}`:     false, `{invoice: "", customer: "a"}`: false, `{customer: "b"}`: false, `{}`: false, `null`: false, `[]`: false,
		`[{invoice: 1}, {customer: "b"}]`: false, `[{invoice: 1}, {}]`: false, `[{invoice: 1}, null]`: false,
	} {
		want := "{places:true}"
		if !allowed {
			want = "{places:null} ! places FORBIDDEN invoice.read"
		}
		a.expect("{ places(input: "+input+") }", want)
	}
	expectFaults(t, `type Query {
		a(x: ID, y: ID): Int @can(op: "read", obj: "invoice", target: "$x|invoice:$y")
		b(x: ID): Int @can(op: "read", obj: "invoice", target: "$x | invoice:$y") # unknown argument "y"
		c(x: ID): Int @can(op: "read", obj: "invoice", target: "$x | site") # must name an argument
		d(x: ID): Int @can(op: "read", obj: "invoice", target: "invoice:1 | $x") # must name an argument
		e(x: ID): Int @can(op: "read", obj: "invoice", target: "$x | invoce:$x") # unknown type
	}`)
}

func TestAMutationTellsWhichTargetsItHasChecked(t *testing.T) {
	a := newApp(t, readAcme, "invoice.pay organization:acme", "line_item.read organization:acme")
	var got []string
	a.during = func(ctx context.Context) error {
		checks, inMutation := request.Checked(ctx)
		var targets []access.Ref
		for _, check := range checks {
			targets = append(targets, check.Target)
		}
		got = append(got, fmt.Sprint(targets, inMutation))
		return nil
	}
	a.expect(`mutation { remark(id: 1, input: {text: "x"}) { id } pay(id: 3) { lines } edit(id: 2) }`, "{remark:{id:1},pay:{lines:[mow]},edit:true}")
	a.expect(`{ bare(id: 1) }`, "{bare:true}")
	want := []string{"[invoice:1] true", "[invoice:1] true", "[invoice:3] true", "[invoice:3 invoice:3] true", "[] true", "[] false"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestOneHookDecodesEveryKindOfGlobalID(t *testing.T) {
	decode := func(id string) (typ, key string, err error) {
		if rest, isGID := strings.CutPrefix(id, "gid://app/"); isGID {
			typ, key, _ = strings.Cut(rest, "/")
			return typ, key, nil
		}
		if prefix, key, found := strings.Cut(id, "_"); found {
			return map[string]string{"inv": "invoice", "cus": "customer", "any": ""}[prefix], key, nil
		}
		text, err := base64.StdEncoding.DecodeString(id)
		typ, key, _ = strings.Cut(string(text), ":")
		return typ, key, err
	}
	a := newAppWith(t, request.API{DecodeID: decode}, readAcme, "invoice.read customer:*")
	encoded := func(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }
	const denied = "null} ! %s FORBIDDEN invoice.read"
	for id, want := range map[string][2]bool{
		"gid://app/Invoice/1": {true, true}, "inv_1": {true, true}, encoded("Invoice:1"): {true, true}, encoded("invoice:1"): {true, true},
		"any_1": {true, false}, "cus_a": {false, true}, "inv_9": {}, "1": {}, "invoice:1": {}, "cus_*": {}, encoded("anywhere"): {}, "": {},
		encoded("Invoice:1") + "!": {},
	} {
		for i, field := range []string{"bare", "ref"} {
			answer := fmt.Sprintf(denied, field)
			if want[i] {
				answer = "true}"
			}
			a.expect(fmt.Sprintf(`{ %s(id: %q) }`, field, id), "{"+field+":"+answer)
		}
	}
}
