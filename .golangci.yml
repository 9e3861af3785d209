version: "2"
linters:
  enable: [bodyclose, containedctx, copyloopvar, errorlint, forbidigo, gocritic, gosec, misspell, nilerr, nolintlint, rowserrcheck, sqlclosecheck, unconvert, unparam]
  settings:
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^access\.Permissions\.(Can|CanAny|Filter|Branch|Branches|On)$
          msg: ask package rule, so that every answer comes from the one rule
    gocritic:
      # gqlgen binds a parameter to the argument "type" only by that name.
      disabled-checks: [captLocal]
    gosec:
      excludes: [G104] # errcheck covers unhandled errors.
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    generated: strict
    presets: [std-error-handling]
    rules:
      # Tests run programs, read files and seed random numbers on purpose.
      - path: _test\.go|internal/testkit/test(db|app)/|^bench/
        linters: [forbidigo, gosec, misspell, unparam]
      # The bit sets themselves, the rule's constructor, and its leaf.
      - path: ^access/|^internal/rule/(environment|granted)\.go
        linters: [forbidigo]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
