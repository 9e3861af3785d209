schema:
  - "*.graphql"
exec:
  filename: generated.go
  package: graph
federation:
  filename: federation.go
  package: graph
  version: 2
model:
  filename: models_generated.go
  package: graph
resolver:
  layout: follow-schema
  dir: .
  package: graph
  omit_template_comment: true
skip_mod_tidy: true
skip_validation: true
omit_complexity: true
omit_root_models: true
omit_gqlgen_version_in_file_notice: true

directives: {can: &skip {skip_runtime: true}, is: *skip, signedIn: *skip, public: *skip}
autobind:
  - github.com/canis-graphql/canis/examples/tracker/ent
models:
  ID:
    model:
      - github.com/99designs/gqlgen/graphql.ID
      - github.com/canis-graphql/canis/examples/tracker/globalid.Key
  Node:
    model: github.com/canis-graphql/canis/examples/tracker/ent.Noder
  Membership: &global {fields: {id: {fieldName: GlobalID}}}
  Profile: *global
  Project: *global
  Team: *global
  Ticket: *global
  User: *global
  Workspace: *global
