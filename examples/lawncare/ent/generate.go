// Package ent is the lawn-care app's entity graph, generated from ./schema.
package ent

//go:generate go run entc.go
