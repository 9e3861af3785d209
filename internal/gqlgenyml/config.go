// Package gqlgenyml reads the parts of an app's gqlgen.yml that say where its schema is, and what the types bind to. Unlike
// gqlgen's own reader, it accepts the keys of any version or fork, and needs no change of folder.
package gqlgenyml

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Names are those under which gqlgen looks for the file.
var Names = []string{"gqlgen.yml", "gqlgen.yaml", ".gqlgen.yml"}

// Config is one such file.
type Config struct {
	Path     string `yaml:"-"`
	Schema   List
	Autobind []string
	Models   map[string]struct{ Model List }
}

// List is written as one string, or as a list of them.
type List []string

// UnmarshalYAML implements yaml.Unmarshaler.
func (l *List) UnmarshalYAML(node *yaml.Node) error {
	if node.Kind == yaml.ScalarNode {
		*l = List{node.Value}
	} else if node.Decode((*[]string)(l)) != nil {
		return fmt.Errorf("line %d must have a name, or a list of them", node.Line)
	}
	return nil
}

// Read reads the file at a path.
func Read(path string) (*Config, error) {
	text, err := os.ReadFile(path) //nolint:gosec // It is the app's own file.
	if err != nil {
		return nil, err
	}
	c := &Config{Path: path, Schema: List{"schema.graphql"}}
	if err := yaml.Unmarshal(text, c); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return c, nil
}

// Covers reports whether gqlgen would read a schema file, which need not exist yet.
func (c *Config) Covers(file string) bool {
	return slices.ContainsFunc(c.Schema, func(pattern string) bool { return matches(c.resolve(pattern), filepath.Clean(file)) })
}

func (c *Config) resolve(pattern string) string {
	if filepath.IsAbs(pattern) {
		return pattern
	}
	return filepath.Join(filepath.Dir(c.Path), pattern)
}

// matches also knows gqlgen's **, which stands for any folders.
func matches(pattern, file string) bool {
	root, rest, deep := strings.Cut(pattern, "**")
	if !deep {
		found, _ := filepath.Match(pattern, file)
		return found
	}
	below, found := strings.CutPrefix(file, root)
	for ; found; _, below, found = strings.Cut(below, string(filepath.Separator)) {
		if matches(strings.TrimPrefix(rest, string(filepath.Separator)), below) {
			return true
		}
	}
	return false
}

// SchemaFiles lists the files of the schema, sorted. As gqlgen does, it passes over a name that no file has.
func (c *Config) SchemaFiles() (files []string, err error) {
	for _, pattern := range c.Schema {
		found, err := glob(c.resolve(pattern))
		if err != nil {
			return nil, fmt.Errorf("%s: %s: %w", c.Path, pattern, err)
		}
		files = append(files, found...)
	}
	slices.Sort(files)
	return slices.Compact(files), nil
}

func glob(pattern string) (found []string, err error) {
	root, _, deep := strings.Cut(pattern, "**")
	if !deep {
		return filepath.Glob(pattern)
	}
	err = filepath.WalkDir(filepath.Clean(root), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && matches(pattern, path) {
			found = append(found, path)
		}
		return err
	})
	return found, err
}
