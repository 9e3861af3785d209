package edit

import (
	"fmt"
	"go/ast"
	"strconv"
)

// RunsEntc reports whether the file is a program that generates an ent client.
func (f *GoFile) RunsEntc() bool { return f.callTo(f.File, entcPath, "Generate") != nil }

// EntcPaths are the paths that such a program has as plain text. They exist from the folder in which it must be run.
func (f *GoFile) EntcPaths() (paths []string) {
	for _, call := range []*ast.CallExpr{f.callTo(f.File, entcPath, "Generate"), f.callTo(f.File, entgqlPath, "WithConfigPath")} {
		if call == nil || len(call.Args) == 0 {
			continue
		}
		if literal, ok := call.Args[0].(*ast.BasicLit); ok {
			path, _ := strconv.Unquote(literal.Value)
			paths = append(paths, path)
		}
	}
	return paths
}

// AddExtension gives such a program entguard's extension and its hook, unless it has them.
func (f *GoFile) AddExtension(schemaPath, prefix string, publicNodes bool) {
	if gql := f.callTo(f.File, entgqlPath, "NewExtension"); gql != nil && !f.Mentions(entguardPath, "SchemaHook") {
		f.addArgument(gql, fmt.Sprintf("%s.WithSchemaHook(%s.SchemaHook)", f.use(entgqlPath), f.use(entguardPath)))
	}
	if f.Mentions(entguardPath, "Extension") {
		return
	}
	settings := fmt.Sprintf("\nSchemaPath: %q,\nCheckWrites: true,\n", schemaPath)
	if prefix != "" {
		settings += fmt.Sprintf("Prefix: %q,\n", prefix)
	}
	if publicNodes {
		settings += "PublicNodes: true,\n"
	}
	f.addArgument(f.callTo(f.File, entcPath, "Generate"), fmt.Sprintf("%s.Extensions(%s.Extension{%s})", f.use(entcPath), f.use(entguardPath), settings))
}
