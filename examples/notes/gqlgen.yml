schema: [schema.graphql]
exec: {filename: generated.go, package: notes}
model: {filename: models_generated.go, package: notes}
autobind: [github.com/canis-graphql/canis/examples/notes]
skip_mod_tidy: true
skip_validation: true
omit_complexity: true
omit_root_models: true
omit_gqlgen_version_in_file_notice: true
directives:
  can: {skip_runtime: true}
  signedIn: {skip_runtime: true}
models:
  Note: {model: github.com/canis-graphql/canis/examples/notes.Row}
