// Package files reads and writes data files.
package files

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"path/filepath"
	"regexp"
	"strings"
	"unique"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
)

const (
	Object = "object"
	Role   = "role"
	Grant  = "grant"
)

var keysOf = map[string][]string{
	Object: {"kind", "id", "parent", "name", "email", "profile", "profiles", "service", "suspended", "attributes"},
	Role:   {"kind", "id", "label", "description", "profile", "scope", "permissions"},
	Grant:  {"kind", "subject", "role", "permission", "target", "expires"},
}

// Add reads one record of a kind.
func Add(records *change.Records, kind string, n *source.Node) {
	keys, known := keysOf[kind]
	if !known {
		if kind == "" {
			records.Faults.Addf(n.Position, `the record needs a "kind": object, role or grant`)
		} else {
			records.Faults.Addf(n.Position, "%s", source.Unknown("kind", kind, []string{Object, Role, Grant}))
		}
		records.Unread = append(records.Unread, textOf(n.Get("id")))
		return
	}
	r := reader{&records.Faults, records.Faults.FixKeys(n, "the "+kind, keys...)}
	if stated := n.Get("kind"); stated != nil && stated.Text != kind {
		r.Addf(stated.Position, "this record is listed among the %ss, so leave its kind out", kind)
	}
	switch {
	case r.node == nil:
	case kind == Object && r.has("id"):
		records.Objects = append(records.Objects, change.At[change.Object]{Position: n.Position, Record: r.object()})
	case kind == Role && r.has("id"):
		records.Roles = append(records.Roles, change.At[access.Role]{Position: n.Position, Record: r.role()})
	case kind == Grant && r.has("subject", "target"):
		records.Grants = append(records.Grants, change.At[model.Grant]{Position: n.Position, Record: r.grant()})
	}
}

type reader struct {
	*source.Faults
	node *source.Node
}

func (r reader) has(keys ...string) bool {
	all := true
	for _, key := range keys {
		if value := r.node.Get(key); value == nil || value.Kind != source.Text {
			r.Addf(r.node.Position, "the record needs the key %q, with a single value", key)
			all = false
		}
	}
	return all
}

func (r reader) text(key string) string { return r.Text(r.node.Get(key), key) }

// shared is text for values that many records repeat.
func (r reader) shared(key string) string { return unique.Make(r.text(key)).Value() }

// optional is nil for a key that is left out, and "" for null.
func (r reader) optional(key string) *string {
	if r.node.Get(key) == nil {
		return nil
	}
	return new(r.text(key))
}

func (r reader) object() change.Object {
	object := change.Object{ID: access.Ref(r.text("id")), Parent: access.Ref(r.shared("parent"))}
	if r.node.Get("parent") != nil && object.Parent == "" {
		object.Parent = access.Site
	}
	d := change.Details{Name: r.optional("name"), Email: r.optional("email"), Profile: r.optional("profile")}
	if d.Email != nil {
		d.Email = new(model.TrimEmail(*d.Email))
	}
	if profiles := r.node.Get("profiles"); profiles != nil {
		d.Profiles = r.Strings(profiles, "profiles")
	}
	d.Service, d.Suspended = r.flag("service"), r.flag("suspended")
	d.Attributes = r.attributes()
	if d.Name != nil || d.Email != nil || d.Profile != nil || d.Profiles != nil || d.Service != nil || d.Suspended != nil || d.Attributes != nil {
		object.Details = new(d)
	}
	return object
}

// attributes keeps each value as it was written. The policy's kind says how to read it, so 007 stays a string.
func (r reader) attributes() access.Attributes {
	n := r.node.Get("attributes")
	if n != nil && n.Kind == source.Null {
		r.Addf(n.Position, "attributes must be a mapping; to unset one, give it the value null")
	}
	entries := r.Entries(n, "attributes")
	if len(entries) == 0 {
		return nil
	}
	attributes := make(access.Attributes, len(entries))
	for _, entry := range entries {
		what := "the attribute " + source.Quote(entry.Key)
		switch {
		case entry.Value.Blank:
			r.Addf(entry.Position, "%s is blank: give a value, or write null to unset it", what)
		case entry.Value.Kind == source.Map:
			r.Addf(entry.Position, "%s must be a single value, a list of refs, or null", what)
		default:
			attributes[unique.Make(entry.Key).Value()] = r.Strings(entry.Value, what)
		}
	}
	return attributes
}

func (r reader) role() access.Role {
	// A role is replaced whole, so a list that was forgotten must not pass for an empty one.
	if r.node.Get("permissions").Empty() {
		r.Addf(r.node.Position, `the record needs the key "permissions"; for none, write []`)
	}
	return access.Role{
		Key: r.text("id"), Label: r.text("label"), Description: r.text("description"), Profile: r.text("profile"),
		Scope: r.text("scope"), Permissions: r.Strings(r.node.Get("permissions"), "permissions"),
	}
}

func (r reader) grant() model.Grant {
	grant := model.Grant{
		Subject: access.Ref(r.shared("subject")), Target: access.Ref(r.text("target")),
		Role: r.shared("role"), Permission: r.shared("permission"),
	}
	// Only a key that is left out, or a null that is spelled out, means never.
	expires, text := r.node.Get("expires"), r.text("expires")
	if expires != nil && (expires.Kind == source.Text || expires.Blank) {
		var err error
		grant.Expires, err = ParseTime(text)
		r.Check(expires.Position, err)
	}
	return grant
}

// Format is the form of a data file. It can be the value of a flag.
type Format string

const (
	JSONLines Format = "jsonl"
	CSV       Format = "csv"
)

func (f *Format) String() string { return string(*f) }

// Type names the values in a command's help.
func (f *Format) Type() string { return "csv|jsonl" }

func (f *Format) Set(name string) error {
	format := Format(strings.ToLower(name))
	if format != CSV && format != JSONLines {
		return errors.New("the formats are csv and jsonl")
	}
	*f = format
	return nil
}

var formatOfExtension = map[string]Format{".csv": CSV, ".tsv": CSV, ".jsonl": JSONLines, ".ndjson": JSONLines, ".json": JSONLines}

// Read reads a data file. With no format it goes by the file's extension or, failing that, by its content.
func Read(file string, r io.Reader, format Format, maxLine int) *change.Records {
	if format == "" {
		format = formatOfExtension[strings.ToLower(filepath.Ext(file))]
	}
	if format == "" {
		format, r = sniff(r)
	}
	if format == CSV {
		return ReadCSV(file, r, maxLine)
	}
	return ReadLines(file, r, maxLine)
}

// jsonStart does not match the title of a sheet, such as "[Draft] Grants".
var jsonStart = regexp.MustCompile(`^($|\{|\[\s*(\{|\]\s*$))`)

// sniff tells JSON by its start, and returns a reader that is still at the start.
func sniff(r io.Reader) (Format, io.Reader) {
	buffered := bufio.NewReader(source.Sticky(r))
	head, _ := buffered.Peek(buffered.Size()) // A read error comes again after these bytes.
	decoded, _ := source.Decode(bytes.NewReader(head))
	text, _ := io.ReadAll(decoded)
	if jsonStart.Match(bytes.TrimSpace(text)) {
		return JSONLines, buffered
	}
	return CSV, buffered
}

func textOf(n *source.Node) string { return cmp.Or(n, &source.Node{}).Text }

// flag is nil for a key that is left out.
func (r reader) flag(key string) *bool {
	value := r.node.Get(key)
	if value == nil {
		return nil
	}
	text := r.text(key)
	truth, ok := source.Bool(text)
	if value.Kind == source.Text && !ok {
		r.Addf(value.Position, "%s must be true or false, not %s", key, source.Quote(text))
	}
	return &truth
}
