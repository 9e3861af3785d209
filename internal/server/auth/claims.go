package auth

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// claims are what a token says, or the userinfo endpoint.
type claims map[string]json.RawMessage

// get finds a claim by its whole name, which may be a URL, or else by a path with dots.
func (c claims) get(name string) json.RawMessage {
	outer, inner, nested := strings.Cut(name, ".")
	if value, found := c[name]; found || !nested {
		return value
	}
	var object claims
	_ = json.Unmarshal(c[outer], &object) // What is no object has no claims.
	return object.get(inner)
}

func (c claims) text(name string) string { return claim(c.get(name)) }

// truth reads a boolean, which some providers write as a string, and Entra also as 1. It is not stated if the claim is absent.
func (c claims) truth(name string) (value, stated bool) {
	text := strings.ToLower(strings.Trim(string(c.get(name)), `"`))
	return text == "true" || text == "1" && name == "xms_edov", text != "" && text != "null"
}

func (c claims) name(claim string) string {
	return cmp.Or(c.text(claim), strings.TrimSpace(c.text("given_name")+" "+c.text("family_name")))
}

// verifiedEmail returns the address if it is verified, and otherwise what an operator needs to know.
func (c claims) verifiedEmail(s Settings) (address, advice string) {
	address = c.text(s.EmailClaim)
	verified, stated := c.truth(s.EmailVerifiedClaim)
	switch {
	case address == "":
		return "", fmt.Sprintf("there is no claim %q; add one at the provider, name another with --oidc-email-claim, or set --oidc-userinfo", s.EmailClaim)
	case verified:
		return address, ""
	case stated || s.TrustEmail && c.deniesVerification():
		return "", "the provider says that the address is not verified"
	case s.TrustEmail:
		return address, ""
	case c.get("xms_edov") != nil:
		return "", "the token is Microsoft Entra's; set --oidc-email-verified-claim xms_edov"
	}
	return "", fmt.Sprintf("there is no claim %q; add one at the provider, or name another with --oidc-email-verified-claim", s.EmailVerifiedClaim)
}

// deniesVerification looks wherever a provider is known to say so.
func (c claims) deniesVerification() bool {
	return slices.ContainsFunc([]string{"email_verified", "xms_edov", "user_metadata.email_verified"}, func(name string) bool {
		verified, stated := c.truth(name)
		return stated && !verified
	})
}

// isAnonymous reports whether the provider has made up a user for somebody who has proved nothing, as Supabase and Firebase can.
func (c claims) isAnonymous() bool {
	stated := strings.ToLower(strings.Trim(string(c["is_anonymous"]), `"`))
	return !slices.Contains([]string{"", "null", "false", "0"}, stated) || c.text("firebase.sign_in_provider") == "anonymous"
}

// isSupabases goes by the usual role, or by two claims that a hook cannot take out.
func (c claims) isSupabases() bool {
	return c.text("role") == "authenticated" || c["aal"] != nil && c["session_id"] != nil
}

// adviceOfProvider is for a token that brings no address because of its provider's ways. For any other it is "".
func (c claims) adviceOfProvider(s Settings) string {
	_, stated := c.truth(s.EmailVerifiedClaim)
	scopes := strings.Fields(c.text("scope"))
	switch {
	case c.isSupabases() && !stated:
		return fmt.Sprintf("the token is Supabase's, whose users can have an address that is not verified, so --oidc-trust-email does not count; "+
			"add the claim %q with an access-token hook", s.EmailVerifiedClaim)
	case c.text("token_use") == "access" && c.text(s.EmailClaim) == "" && len(scopes) > 0 && !slices.Contains(scopes, "openid"):
		return "the token is Cognito's, and its userinfo endpoint refuses one without the scope openid, as from InitiateAuth; " +
			"have the client send the ID token instead"
	}
	return ""
}

// checkPurpose refuses the JWTs that a provider signs for the same audience, but not to sign anybody in: logout
// tokens, other security events, and Keycloak's refresh tokens.
func checkPurpose(raw string, c claims) error {
	encoded, _, _ := strings.Cut(raw, ".")
	decoded, err := base64.RawURLEncoding.DecodeString(encoded)
	if err != nil {
		return err
	}
	var header map[string]json.RawMessage
	if err := json.Unmarshal(decoded, &header); err != nil {
		return err
	}
	mediaType := strings.TrimPrefix(strings.ToLower(claim(header["typ"])), "application/")
	kind, typed := strings.CutSuffix(mediaType, "+jwt")
	signsIn := slices.Contains([]string{"at", "id", "id_token", "id-token"}, kind) || strings.HasSuffix(kind, "-at")
	switch {
	case typed && !signsIn:
		return fmt.Errorf("the token has the type %q, which signs nobody in", mediaType)
	case bytes.HasPrefix(c["events"], []byte("{")):
		return errors.New("the token reports an event, such as a logout, and signs nobody in")
	case slices.Contains([]string{"logout", "refresh", "offline"}, strings.ToLower(claim(c["typ"]))):
		return fmt.Errorf("the token has the claim typ %s, which signs nobody in", c["typ"])
	}
	return nil
}

// claim reads a string, or a number with all of its digits; anything else is "".
func claim(raw json.RawMessage) string {
	var text string
	if json.Unmarshal(raw, &text) == nil {
		return text
	}
	var number json.Number
	_ = json.Unmarshal(raw, &number)
	return number.String()
}
