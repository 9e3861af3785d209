schema:
  - "*.graphql"
exec:
  filename: generated.go
  package: hours
federation:
  filename: federation.go
  package: hours
  version: 2
model:
  filename: models_generated.go
  package: hours
skip_mod_tidy: true
skip_validation: true
omit_complexity: true
omit_root_models: true
omit_gqlgen_version_in_file_notice: true

directives: {can: &skip {skip_runtime: true}, is: *skip, signedIn: *skip, public: *skip}
autobind:
  - github.com/canis-graphql/canis/examples/tracker/hours
