package model

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"strings"
)

// TokenPrefix tells an API token from other bearer tokens, and lets scanners find one that has leaked.
const TokenPrefix = "canis_"

const idLength = 16

// NewTokenSecret returns an API token with 260 random bits.
func NewTokenSecret() string { return TokenPrefix + strings.ToLower(rand.Text()+rand.Text()) }

// NewLinkSecret is NewTokenSecret for a sign-in link.
func NewLinkSecret() string { return TokenPrefix + "link_" + strings.ToLower(rand.Text()+rand.Text()) }

// HashToken is what is stored of a token. A token is random, so it needs neither salt nor a slow hash.
func HashToken(token string) string {
	sum := sha256.Sum256([]byte(token))
	return hex.EncodeToString(sum[:])
}

// NewID returns the public id of a token, an invitation or a viewing.
func NewID() string { return strings.ToLower(rand.Text()[:idLength]) }

// IsID reports whether NewID could have made the text.
func IsID(text string) bool {
	return len(text) == idLength && strings.Trim(text, "abcdefghijklmnopqrstuvwxyz234567") == ""
}
