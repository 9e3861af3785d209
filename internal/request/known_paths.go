package request

import "github.com/canis-graphql/canis/access"

// KnownPath is Path without a look-up. It is empty unless the viewer has already found the target.
func (v *Viewer) KnownPath(ref access.Ref) access.Path {
	path, _ := v.currentMemo().paths.get(ref)
	return path
}
