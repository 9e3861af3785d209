schema:
  - "*.graphql"
exec:
  filename: generated.go
  package: graph
model:
  filename: models_generated.go
  package: graph
skip_mod_tidy: true
skip_validation: true
omit_complexity: true
omit_root_models: true
omit_gqlgen_version_in_file_notice: true

# The guard reads these from the schema. gqlgen's own handling of them is not safe for authorization.
directives:
  can: {skip_runtime: true}
  is: {skip_runtime: true}
  signedIn: {skip_runtime: true}
  public: {skip_runtime: true}

autobind:
  - github.com/canis-graphql/canis/examples/lawncare/ent
  - github.com/canis-graphql/canis/graph/viewerapi
models:
  Node:
    model: github.com/canis-graphql/canis/examples/lawncare/ent.Noder
