// Package ent is the entity graph of Canis, generated from ./schema. It applies no access rules and is not part of
// the supported API: go through package canis. An app's own tables are guarded by package entguard.
package ent

//go:generate go run entc.go
