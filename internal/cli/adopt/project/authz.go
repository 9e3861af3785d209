package project

import (
	"bytes"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"go/format"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"text/template"

	"github.com/canis-graphql/canis/internal/cli/adopt"
	"github.com/canis-graphql/canis/internal/cli/adopt/edit"
	"github.com/canis-graphql/canis/internal/policyschema"
)

const (
	canisPath  = "github.com/canis-graphql/canis"
	policyName = "canis.yaml"
)

//go:embed authz.tmpl
var authzTemplate string

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// placeAuthz picks a folder beside ent's. It is a package of its own, so that each of the app's programs can import it.
func (p *Project) placeAuthz() string {
	folder := filepath.Join(filepath.Dir(filepath.Dir(p.entSchema)), "authz")
	if exists(folder) && !exists(filepath.Join(folder, policyName)) {
		return filepath.Join(filepath.Dir(folder), "canisauthz")
	}
	return folder
}

func (p *Project) authzFile() string { return filepath.Join(p.authz, filepath.Base(p.authz)+".go") }

func (p *Project) opensCanis() bool {
	return p.where(func(f *edit.GoFile) bool { return f.Mentions(canisPath, "Open") }) != nil
}

// PolicyFile is in the package that embeds it, unless the app opens Canis by code of its own.
func (p *Project) PolicyFile() string {
	if embedded := filepath.Join(p.authz, policyName); exists(embedded) || !p.opensCanis() {
		return embedded
	}
	return policyName
}

// writeAuthz follows the generators, since only they say where the ent client is. It takes in a policy that lies in this folder.
func (p *Project) writeAuthz(ctx context.Context, plan *adopt.Plan) error {
	client, err := findClient(ctx)
	if err != nil {
		return err
	}
	code, err := p.authzCode(plan, client)
	if err != nil {
		return err
	}
	if err := save(map[string]string{p.authzFile(): code}); err != nil || exists(p.PolicyFile()) {
		return err
	}
	// The policy may point editors at the file beside it.
	if exists(policyschema.File) {
		if err := os.Rename(policyschema.File, filepath.Join(p.authz, policyschema.File)); err != nil {
			return err
		}
	}
	return os.Rename(policyName, p.PolicyFile())
}

// findClient returns the import path of the ent client that entguard has extended.
func findClient(ctx context.Context) (string, error) {
	paths, err := walk()
	if err != nil {
		return "", err
	}
	for _, path := range endingIn(paths, "canis.go") {
		if text, _ := readText(path); generatedLine.MatchString(text) && strings.Contains(text, "\nvar CanisEntities =") {
			listed, err := exec.CommandContext(ctx, "go", "list", "-e", "./"+filepath.Dir(path)).Output() //nolint:gosec // It is the app's own folder.
			return strings.TrimSpace(string(listed)), err
		}
	}
	return "", errors.New("no generated canis.go is in this folder or below it, so entc did not run entguard.Extension")
}

// authzCode takes the import path of the ent client.
func (p *Project) authzCode(plan *adopt.Plan, client string) (string, error) {
	imported := strconv.Quote(client)
	if !strings.HasSuffix(client, "/ent") {
		imported = "ent " + imported
	}
	var code bytes.Buffer
	if err := template.Must(template.New("").Parse(authzTemplate)).Execute(&code, struct {
		Package, Import, TenantHeader, TenantValue string
		Privacy, SkipsPrivacy, GlobalIDs, Gin      bool
	}{
		Package: filepath.Base(p.authz), Import: imported, TenantHeader: p.app.TenantHeader, TenantValue: adopt.TenantValue,
		Privacy: plan.UsesPrivacy(), GlobalIDs: p.hasGlobalIDs(), Gin: p.usesGin(),
		SkipsPrivacy: plan.UsesPrivacy() && p.where(func(f *edit.GoFile) bool { return f.Calls("DecisionContext") }) != nil,
	}); err != nil {
		return "", err
	}
	formatted, err := format.Source(code.Bytes())
	if err != nil {
		return "", fmt.Errorf("%s: %w", p.authzFile(), err)
	}
	return string(formatted), nil
}

func (p *Project) usesGin() bool { return p.importing(`"github.com/gin-gonic/gin"`) != "" }
