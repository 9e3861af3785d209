schema: [schema.graphql]
exec: {filename: generated.go, package: api}
autobind:
  - github.com/canis-graphql/canis/ent/entguard/internal/library
  - github.com/canis-graphql/canis/ent/entguard/internal/library/api
skip_mod_tidy: true
skip_validation: true
omit_complexity: true
omit_root_models: true
omit_gqlgen_version_in_file_notice: true
directives:
  can: {skip_runtime: true}
  public: {skip_runtime: true}
models:
  ID: {model: github.com/99designs/gqlgen/graphql.IntID}
