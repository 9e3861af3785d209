// Package policyschema has the JSON Schema of the policy file, for editors. It checks keys and shapes; canis lint checks the rest.
package policyschema

import _ "embed"

//go:embed canis.schema.json
var JSON string

// File is its name, in the folder of a policy that starts with Pointer.
const File = "canis.schema.json"

// Pointer is the line by which editors find it.
const Pointer = "# yaml-language-server: $schema=" + File + "\n"
