schema: [gone.graphqls, ent.graphqls, own.graphqls]
exec: {filename: generated.go, package: api}
model: {filename: models.go, package: api}
resolver: {layout: follow-schema, dir: ., package: api}
skip_mod_tidy: true
skip_validation: true
autobind: [example.com/awkward/ent]
models:
  ID: {model: github.com/99designs/gqlgen/graphql.IntID}
  Node: {model: example.com/awkward/ent.Noder}
