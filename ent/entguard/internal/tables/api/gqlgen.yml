schema: [schema.graphql]
exec: {filename: generated.go, package: api}
autobind:
  - github.com/canis-graphql/canis/ent/entguard/internal/tables
skip_mod_tidy: true
skip_validation: true
omit_complexity: true
omit_root_models: true
omit_gqlgen_version_in_file_notice: true
directives:
  can: {skip_runtime: true}
  public: {skip_runtime: true}
models:
  ID: {model: [github.com/99designs/gqlgen/graphql.ID, github.com/99designs/gqlgen/graphql.IntID]}
  ViewerAccess: {model: github.com/canis-graphql/canis/graph/guard.ViewerAccess}
  WithheldPermission: {model: github.com/canis-graphql/canis/graph/guard.WithheldPermission}
  Rows: {model: github.com/canis-graphql/canis/ent/entguard/internal/tables/api.Rows}
  PersonWhereInput: &where {model: github.com/canis-graphql/canis/ent/entguard/internal/tables/api.Where}
  CompanyWhereInput: *where
  CrewWhereInput: *where
  FolderWhereInput: *where
  PersonOrderField: &order {model: github.com/99designs/gqlgen/graphql.String}
  CompanyOrderField: *order
  CrewOrderField: *order
  FolderOrderField: *order
