// Package ent is the tracker's entity graph, generated from ./schema.
package ent

//go:generate go run entc.go
