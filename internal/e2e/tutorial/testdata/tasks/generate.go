package main

//go:generate go run ent/entc.go
//go:generate go tool gqlgen generate
