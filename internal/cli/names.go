package cli

import (
	"context"
	"errors"
	"fmt"
	"go/parser"
	"go/token"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/graph"
	"github.com/canis-graphql/canis/internal/names"
	"github.com/canis-graphql/canis/internal/source"
)

type namesFlags struct {
	policyFile, lang, out, pkg string
	check                      bool
	yaml                       yamlFlags
}

func namesCommand() *cobra.Command {
	var flags namesFlags
	cmd := &cobra.Command{
		Use:   "names --lang ts|go [SCHEMA...]",
		Short: "Write the policy's names as code, so that a misspelt one does not compile",
		Long: "Write the policy's permissions and profiles as TypeScript or as Go. TypeScript also gets the fields of a GraphQL\n" +
			"schema: of the one in the files or folders that you name, or else of Canis's own.\n\n" +
			"With --check nothing is written, and the exit status is 1 if the file is stale or missing.",
		RunE: func(cmd *cobra.Command, schemaPaths []string) error {
			if flags.out == "-" {
				flags.out = ""
			}
			if flags.check && flags.out == "" {
				return errors.New("--check needs --out, the file to check")
			}
			code, err := flags.generate(cmd.Context(), schemaPaths)
			if err != nil {
				return err
			}
			if flags.out == "" {
				_, err = io.WriteString(cmd.OutOrStdout(), code)
				return err
			}
			return flags.update(cmd.ErrOrStderr(), code)
		},
	}
	cmd.Flags().StringVar(&flags.policyFile, "policy", "canis.yaml", "the policy file")
	cmd.Flags().StringVar(&flags.lang, "lang", "", "ts or go")
	cmd.Flags().StringVar(&flags.out, "out", "", "the file to write, in place of standard output")
	cmd.Flags().StringVar(&flags.pkg, "package", "", "for Go, the package's name; by default that of the file's folder, or else authz")
	cmd.Flags().BoolVar(&flags.check, "check", false, "fail if the file is not what would be written")
	flags.yaml.add(cmd)
	return cmd
}

func (f namesFlags) generate(ctx context.Context, schemaPaths []string) (string, error) {
	switch {
	case f.lang == "":
		return "", errors.New("name a language: --lang ts or --lang go")
	case f.lang != "ts" && f.lang != "go":
		return "", fmt.Errorf("--lang: %s", source.Unknown("language", f.lang, []string{"ts", "go"}))
	case f.out != "" && (filepath.Ext(f.out) == ".go") != (f.lang == "go"):
		return "", fmt.Errorf("--out: %s is no name for a file of --lang %s", f.out, f.lang)
	case f.lang == "ts" && f.pkg != "":
		return "", errors.New("--package needs --lang go")
	case f.lang == "go" && len(schemaPaths) > 0:
		return "", errors.New("--lang go takes no schema: gqlgen already has its fields as Go names")
	}
	policy, err := f.yaml.readPolicy(f.policyFile)
	if err != nil {
		return "", err
	}
	if f.lang == "ts" {
		return typeScriptNames(ctx, policy, schemaPaths)
	}
	pkg, err := f.goPackage()
	if err != nil {
		return "", err
	}
	return names.Go(policy, pkg)
}

func typeScriptNames(ctx context.Context, policy *access.Policy, schemaPaths []string) (_ string, err error) {
	schema := graph.Schema().Schema()
	if len(schemaPaths) > 0 {
		schema, err = readSchema(schemaPaths)
		if err != nil {
			return "", err
		}
	}
	directives, err := directivesOf(ctx, schema, policy)
	if err != nil {
		return "", err
	}
	return names.TypeScript(policy, schema, directives), nil
}

// goPackage goes by the files beside the new one, and then by the folder's name.
func (f namesFlags) goPackage() (string, error) {
	name := f.pkg
	if name == "" && f.out == "" {
		return "authz", nil
	}
	if name == "" {
		folder, err := filepath.Abs(filepath.Dir(f.out))
		if err != nil {
			return "", err
		}
		name = packageIn(folder, filepath.Base(f.out))
	}
	if !token.IsIdentifier(name) || name == "_" {
		return "", fmt.Errorf("%s cannot be the name of a Go package: give one with --package", source.Quote(name))
	}
	return name, nil
}

func packageIn(folder, except string) string {
	name := filepath.Base(folder)
	entries, _ := os.ReadDir(folder) // It may not exist yet.
	for _, entry := range entries {
		if entry.Name() == except || filepath.Ext(entry.Name()) != ".go" || strings.HasSuffix(entry.Name(), "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(folder, entry.Name()), nil, parser.PackageClauseOnly)
		if err != nil {
			continue
		}
		name = file.Name.Name
		// A main beside another package is a generator that the build ignores.
		if name != "main" {
			break
		}
	}
	return name
}

// update writes the file if it is stale, or with --check says so.
func (f namesFlags) update(stderr io.Writer, code string) error {
	data, err := os.ReadFile(f.out)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	// git may have changed the line ends.
	old := strings.ReplaceAll(string(data), "\r\n", "\n")
	switch {
	case old == code:
		return nil
	case f.check:
		fmt.Fprintf(stderr, "%s is stale or missing: run this command without --check\n", f.out)
		return errNo
	case old != "" && !strings.Contains(old, names.Header):
		return fmt.Errorf("%s was not written by canis names, so it is left as it is: name another file with --out", f.out)
	}
	if err := os.MkdirAll(filepath.Dir(f.out), 0o755); err != nil { //nolint:gosec // Source code.
		return err
	}
	return os.WriteFile(f.out, []byte(code), 0o644) //nolint:gosec // Source code.
}
