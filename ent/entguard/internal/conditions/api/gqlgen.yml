schema: [schema.graphql]
exec: {filename: generated.go, package: api}
autobind:
  - github.com/canis-graphql/canis/ent/entguard/internal/conditions/api
  - github.com/canis-graphql/canis/ent/entguard/internal/conditions
skip_mod_tidy: true
skip_validation: true
omit_complexity: true
omit_root_models: true
omit_gqlgen_version_in_file_notice: true
directives:
  can: {skip_runtime: true}
  signedIn: {skip_runtime: true}
  public: {skip_runtime: true}
models:
  ID: {model: [github.com/99designs/gqlgen/graphql.ID, github.com/99designs/gqlgen/graphql.IntID]}
  Int: {model: [github.com/99designs/gqlgen/graphql.Int, github.com/99designs/gqlgen/graphql.Int64]}
  OpenRow: {model: github.com/canis-graphql/canis/ent/entguard/internal/conditions/api.Row}
  ViewerAccess: {model: github.com/canis-graphql/canis/graph/guard.ViewerAccess}
