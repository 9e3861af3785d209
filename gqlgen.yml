schema:
  - schema.graphql
exec:
  filename: graph/internal/generated/generated.go
  package: generated
model:
  filename: graph/internal/generated/inputs.go
  package: generated
skip_mod_tidy: true
skip_validation: true
omit_complexity: true
omit_slice_element_pointers: true
omit_root_models: true
omit_gqlgen_version_in_file_notice: true

# The guard reads these from the schema. gqlgen's own handling of them is not safe for authorization.
directives:
  can: {skip_runtime: true}
  is: {skip_runtime: true}
  signedIn: {skip_runtime: true}
  public: {skip_runtime: true}

autobind:
  - github.com/canis-graphql/canis/graph/viewerapi
  - github.com/canis-graphql/canis/graph/internal/entity
models:
  PageInfo:
    model: github.com/canis-graphql/canis/graph/viewerapi.RefPageInfo
  ObjectType:
    model: github.com/canis-graphql/canis/access.Type
    fields:
      managed: {resolver: true}
  Profile:
    fields:
      scope: {resolver: true}
  Condition:
    model: github.com/canis-graphql/canis/access.Condition
    fields:
      request: {resolver: true}
  DeclaredAttribute:
    model: github.com/canis-graphql/canis/access.Attribute
  String:
    model:
      - github.com/99designs/gqlgen/graphql.String
      - github.com/canis-graphql/canis/access.AttributeKind
  ID:
    model:
      - github.com/99designs/gqlgen/graphql.ID
      - github.com/canis-graphql/canis/access.Ref
  Miss:
    model: github.com/canis-graphql/canis/internal/explain.Miss
  StepKind:
    model: github.com/canis-graphql/canis/internal/explain.StepKind
