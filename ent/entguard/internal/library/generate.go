// Package library is the ent client of an app that had its own roles and privacy rules before it met Canis.
package library

//go:generate go run entc.go
