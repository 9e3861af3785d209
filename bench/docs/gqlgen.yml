schema:
  - docs.graphql
exec:
  filename: generated.go
  package: docs
skip_mod_tidy: true
skip_validation: true
omit_complexity: true
omit_root_models: true
omit_gqlgen_version_in_file_notice: true
directives:
  can: {skip_runtime: true}
models:
  Doc:
    model: github.com/canis-graphql/canis/bench/docs/ent.Doc
