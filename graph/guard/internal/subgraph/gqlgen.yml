schema:
  - schema.graphql
exec:
  filename: generated.go
  package: subgraph
federation:
  filename: federation.go
  package: subgraph
  version: 2
model:
  filename: models_generated.go
  package: subgraph
skip_mod_tidy: true
skip_validation: true
omit_complexity: true
omit_root_models: true
omit_gqlgen_version_in_file_notice: true
directives:
  can: {skip_runtime: true}
autobind:
  - github.com/canis-graphql/canis/graph/guard/internal/subgraph
