schema:
  - rows.graphql
exec:
  filename: generated.go
  package: rows
skip_mod_tidy: true
skip_validation: true
omit_complexity: true
omit_root_models: true
omit_gqlgen_version_in_file_notice: true
directives:
  can: {skip_runtime: true}
models:
  Row:
    model: github.com/canis-graphql/canis/bench/rows.Row
