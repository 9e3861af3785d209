package model

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// EmailKey is what makes addresses unique, ignoring case. No other letter folds into ASCII: a mailbox spelled with
// the Kelvin sign must not pass for one spelled with k.
func EmailKey(address string) string {
	return strings.Map(func(c rune) rune {
		if lower := unicode.ToLower(c); lower > unicode.MaxASCII || c <= unicode.MaxASCII {
			return lower
		}
		return c
	}, address)
}

// EmailKeys lists the keys that an address may be stored under: its own, then with accents composed and decomposed.
func EmailKeys(address string) []string {
	keys := []string{EmailKey(address)}
	// Unicode makes these three the same as K, ; and `.
	if strings.ContainsAny(address, "\u212a\u037e\u1fef") {
		return keys
	}
	for _, form := range []norm.Form{norm.NFC, norm.NFD} {
		if key := form.String(EmailKey(norm.NFC.String(address))); !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	return keys
}

// IsInvisible reports whether a character shows nothing, as a zero-width space or a direction mark.
func IsInvisible(c rune) bool {
	const blankBraille = '\u2800'
	return c == blankBraille || unicode.In(c, unicode.Cf, unicode.Other_Default_Ignorable_Code_Point, unicode.Variation_Selector)
}

// TrimEmail takes off the spaces and invisible characters that come with a pasted address. It is not for an address
// that a provider has verified, which is exactly that mailbox.
func TrimEmail(address string) string {
	trimmed := strings.TrimFunc(address, func(c rune) bool { return IsInvisible(c) || unicode.IsSpace(c) && !unicode.IsControl(c) })
	if trimmed == "" {
		return address // The empty address would mean none.
	}
	return trimmed
}
