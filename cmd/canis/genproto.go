//go:build tidy

package main

// entgql requires a genproto from before that module was split, which has the same packages as the parts that gRPC needs.
// In an app, each would be an ambiguous import. This file is never built: it makes go mod tidy keep a later version in go.mod.
import _ "google.golang.org/genproto/googleapis/type/date"
