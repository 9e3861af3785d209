// Package tables is an ent app whose own tables hold grants and deleted rows, for the tests of entguard.
package tables

//go:generate go run entc.go
