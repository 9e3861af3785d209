// Package access is the access model of Canis, free of I/O: refs, the policy, and the permissions of one subject.
//
// Everything here denies by default. A nil [Permissions], an empty [Path] and an unknown name all answer no.
package access
