package project

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/canis-graphql/canis/internal/cli/adopt"
	"github.com/canis-graphql/canis/internal/cli/adopt/edit"
	"github.com/canis-graphql/canis/internal/gqlgenyml"
	"github.com/canis-graphql/canis/internal/policyschema"
)

// Write makes the plan's edits, generates the app's code and lints it. It says what it does on out. lint checks the policy against
// the schema's files. Each step does only what is still to do, so a run after a failure goes on from there.
func (p *Project) Write(ctx context.Context, plan *adopt.Plan, out io.Writer, lint func(schemaFiles []string) error) error {
	if !exists("go.mod") || p.gqlgen == nil {
		return errors.New("--write needs the app's go.mod in this folder, and a gqlgen.yml that lists the schema's files")
	}
	if p.app.Drop != nil && !p.enforces() {
		return errors.New("--drop would leave those fields open, since Canis does not enforce yet: wire it in, and remove ReportOnly first")
	}
	program, entc, err := p.findEntc()
	if err != nil {
		return err
	}
	piece, err := p.placeShipped()
	if err != nil {
		return err
	}
	texts, err := p.edits(plan, program, entc.folder, piece)
	if err != nil {
		return err
	}
	if len(texts) > 0 {
		if err := checkClean(ctx); err != nil {
			return err
		}
	}
	var steps []step
	if len(texts) > 0 {
		steps = append(steps, step{fmt.Sprintf("editing %d files", len(texts)), func() error { return save(texts) }})
	}
	// The resolvers are written last, so once they are there, all has been generated.
	if len(texts) > 0 || !p.resolvesViewer() {
		gqlgen := p.findGqlgenCommand()
		steps = append(steps,
			step{"generating ent's code", func() error { return p.generateEnt(ctx, entc) }},
			step{"generating gqlgen's code", func() error { return gqlgen.run(ctx) }},
			step{"writing the resolvers of viewer", func() error { return p.fillStubs(piece.prefix) }})
	}
	if !p.opensCanis() {
		steps = append(steps, step{"writing " + p.authzFile(), func() error { return p.writeAuthz(ctx, plan) }})
	}
	return runSteps(out, append(steps, step{"linting", func() error { return p.lint(lint) }})...)
}

type step struct {
	name string
	do   func() error
}

func runSteps(out io.Writer, steps ...step) error {
	for _, s := range steps {
		fmt.Fprintln(out, s.name)
		if err := s.do(); err != nil {
			return fmt.Errorf("%s failed: %w\nThe cause may be older than these edits, or a newer ent or gqlgen that Canis has brought.\n"+
				"Mend that and run this again, which goes on from here. Or undo all edits with `git stash -u -- .`", s.name, err)
		}
	}
	return nil
}

// edits returns the new text of each file that needs one. It writes nothing, so that a fault leaves the app as it was.
func (p *Project) edits(plan *adopt.Plan, program *edit.GoFile, entcFolder string, piece shipped) (map[string]string, error) {
	texts := map[string]string{}
	if !exists(p.PolicyFile()) && !exists(policyName) {
		_, texts[p.PolicyFile()], _ = strings.Cut(plan.Policy(), "\n")
		texts[filepath.Join(filepath.Dir(p.PolicyFile()), policyschema.File)] = policyschema.JSON
	}
	if err := p.annotate(plan); err != nil {
		return nil, err
	}
	schemaPath, err := filepath.Rel(entcFolder, piece.path)
	if err != nil {
		return nil, err
	}
	program.AddExtension(filepath.ToSlash(schemaPath), piece.prefix, p.app.Anybody)
	return texts, errors.Join(p.editCode(texts), p.editGqlgen(texts, piece.path), editSchema(texts, plan.Directives()))
}

func (p *Project) annotate(plan *adopt.Plan) error {
	files := p.where(func(f *edit.GoFile) bool { return filepath.Dir(f.Path) == p.entSchema })
	var faults []error
	for _, a := range plan.Annotations() {
		if a.Unknown {
			faults = append(faults, fmt.Errorf("%s has no id of its own, and links no two objects, so there is no guess for it. "+
				"Annotate it by hand first: with entguard.Unguarded() if everybody may read it", a.Entity))
		} else {
			faults = append(faults, edit.Annotate(files, a))
		}
	}
	return errors.Join(faults...)
}

func (p *Project) editCode(texts map[string]string) (err error) {
	for _, f := range p.where((*edit.GoFile).Changed) {
		if texts[f.Path], err = f.Text(); err != nil {
			return fmt.Errorf("%s cannot be edited: %w", f.Path, err)
		}
	}
	return nil
}

func (p *Project) editGqlgen(texts map[string]string, piece string) error {
	text, err := readText(p.gqlgen.Path)
	if err != nil {
		return err
	}
	listed := ""
	if !p.gqlgen.Covers(piece) {
		if listed, err = filepath.Rel(filepath.Dir(p.gqlgen.Path), piece); err != nil {
			return err
		}
	}
	edited, err := edit.Gqlgen(text, filepath.ToSlash(listed))
	if err != nil {
		return fmt.Errorf("%s: %w", p.gqlgen.Path, err)
	}
	if edited != text {
		texts[p.gqlgen.Path] = edited
	}
	return nil
}

func editSchema(texts map[string]string, directives []adopt.Directive) (err error) {
	byFile := map[string][]adopt.Directive{}
	for _, d := range directives {
		byFile[d.At.Src.Name] = append(byFile[d.At.Src.Name], d)
	}
	for path, own := range byFile {
		if texts[path], err = edit.Directives(own[0].At.Src.Input, own); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return nil
}

// checkClean lets go.mod and go.sum differ, since adding this tool has just changed them.
func checkClean(ctx context.Context) error {
	status, err := exec.CommandContext(ctx, "git", "status", "--short", "--untracked-files=normal", "--", ".", ":!go.mod", ":!go.sum").Output()
	if err != nil {
		return fmt.Errorf("--write needs the app to be in git, so that its edits can be seen and undone: git status: %w", err)
	}
	if len(status) > 0 {
		return fmt.Errorf("--write needs a clean git tree, so that its edits can be seen and undone. Commit or stash these first:\n%s", strings.TrimRight(string(status), "\n"))
	}
	return nil
}

func save(texts map[string]string) error {
	for _, path := range slices.Sorted(maps.Keys(texts)) {
		text := texts[path]
		if old, _ := os.ReadFile(path); strings.Contains(string(old), "\r\n") { //nolint:gosec // It is the app's own file.
			text = strings.ReplaceAll(text, "\n", "\r\n")
		}
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil { //nolint:gosec // Source code.
			return err
		}
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil { //nolint:gosec // Source code.
			return err
		}
	}
	return nil
}

func (p *Project) resolvesViewer() bool {
	return p.where(func(f *edit.GoFile) bool { return f.Mentions(edit.ViewerAPI, "Current") }) != nil
}

func (p *Project) fillStubs(prefix string) error {
	paths, err := walk()
	if err != nil {
		return err
	}
	p.code = readCode(paths)
	for _, f := range p.code {
		f.FillStubs(prefix)
	}
	texts := map[string]string{}
	if err := p.editCode(texts); err != nil {
		return err
	}
	if len(texts) == 0 && !p.resolvesViewer() {
		return errors.New("gqlgen wrote no stubs. Resolve viewer, switchProfile and accessChanged by Current, SwitchProfile and AccessChanged of " + edit.ViewerAPI)
	}
	return save(texts)
}

func (p *Project) lint(check func([]string) error) error {
	// Generation has added Canis's file.
	config, err := gqlgenyml.Read(p.gqlgen.Path)
	if err != nil {
		return err
	}
	files, err := config.SchemaFiles()
	if err != nil {
		return err
	}
	return check(files)
}
