package auth

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
)

// requestClaim says which claim of a token is a request value.
type requestClaim struct {
	access.Attribute
	claim string
}

// parseRequestClaims reads a setting such as "mfa_at=auth_time,methods=amr".
func parseRequestClaims(setting string, policy *access.Policy) (all []requestClaim, err error) {
	if strings.TrimSpace(setting) == "" {
		return nil, nil
	}
	for pair := range strings.SplitSeq(setting, ",") {
		name, claim, _ := strings.Cut(pair, "=")
		name, claim = strings.TrimSpace(name), strings.TrimSpace(claim)
		if claim == "" {
			return nil, fmt.Errorf("the OIDC request claims must be pairs with commas between, as in mfa_at=auth_time,methods=amr, and %q is none", pair)
		}
		declared, err := policy.RequestValue(name)
		if err != nil {
			return nil, fmt.Errorf("the OIDC request claims: %w", err)
		}
		if slices.ContainsFunc(all, func(other requestClaim) bool { return other.Name == name }) {
			return nil, fmt.Errorf("the OIDC request claims have %s twice", name)
		}
		all = append(all, requestClaim{declared, claim})
	}
	return all, nil
}

// request leaves out a value whose claim is absent, null, or of a shape that no value has.
func (c claims) request(wanted []requestClaim) access.Attributes {
	values := access.Attributes{}
	for _, r := range wanted {
		if value, ok := r.valueIn(c.get(r.claim)); ok {
			values[r.Name] = value
		}
	}
	return values
}

func (r requestClaim) valueIn(raw json.RawMessage) (_ access.Value, ok bool) {
	items := []json.RawMessage{raw}
	if strings.HasPrefix(string(raw), "[") && json.Unmarshal(raw, &items) != nil {
		return nil, false
	}
	value := access.Value{}
	for _, item := range items {
		text := claim(item)
		switch literal := string(item); {
		case strings.HasPrefix(literal, `"`):
		case !model.TakesLiteral(r.Attribute, literal):
			return nil, false
		case r.Kind == access.KindBool:
			text = literal
		case text == "":
			return nil, false
		case r.Kind == access.KindTime:
			text = source.TimeInSeconds(text)
		}
		value = append(value, text)
	}
	return value, true
}
