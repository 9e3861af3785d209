package api

type Resolver struct{}
