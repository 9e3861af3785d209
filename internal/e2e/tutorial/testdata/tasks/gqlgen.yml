schema:
  - graph/ent.graphql
  - graph/task.graphql
exec:
  filename: graph/generated.go
  package: graph
model:
  filename: graph/models_gen.go
  package: graph
resolver:
  layout: follow-schema
  dir: graph
  package: graph
skip_mod_tidy: true
skip_validation: true
autobind:
  - example.com/tasks/ent
models:
  ID:
    model: github.com/99designs/gqlgen/graphql.IntID
  Node:
    model: example.com/tasks/ent.Noder
