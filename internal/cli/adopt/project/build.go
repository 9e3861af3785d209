package project

import (
	"context"
	"fmt"
	"io"
	"os/exec"
	"strings"

	"github.com/canis-graphql/canis/internal/model"
)

// Build compiles the app. It links nothing, since a package main may hold only the lines for go generate.
func Build(ctx context.Context, out io.Writer) error {
	return runSteps(out, step{"building", func() error {
		err := command{".", []string{"list", "-export", "-f", `{{""}}`, "./..."}}.run(ctx)
		if err == nil {
			return nil
		}
		if modules := brokenModules(ctx); len(modules) > 0 {
			return fmt.Errorf("%w\nAdding Canis has raised the versions of some modules, and these must follow:\n\tgo get %s && go mod tidy", err, strings.Join(modules, " "))
		}
		if strings.Contains(err.Error(), "lru.New") {
			return fmt.Errorf("%w\nAdding Canis has raised your version of gqlgen, whose caches now take a type: "+
				"lru.New[*ast.QueryDocument] for SetQueryCache, with ast from github.com/vektah/gqlparser/v2/ast, and lru.New[string] for persisted queries", err)
		}
		return err
	}})
}

// brokenModules lists the app's dependencies that do not compile, as go get takes them.
func brokenModules(ctx context.Context) []string {
	const format = `{{if and .Module (not .Export)}}{{if not .Module.Main}}{{.Module.Path}}@latest{{end}}{{end}}`
	listed, _ := exec.CommandContext(ctx, "go", "list", "-e", "-export", "-deps", "-f", format, "./...").Output()
	return model.Distinct(strings.Fields(string(listed)))
}
