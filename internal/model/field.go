package model

// GuardedField is a field of an app's schema, with all that its directives and its type's ask for.
type GuardedField struct {
	// Coordinate is such as Invoice.total.
	Coordinate string
	Needs      []Need
}

// Need is a permission, or else one of some profiles.
type Need struct {
	Permission string
	// OnSite says that no other place will do.
	OnSite   bool
	Profiles []string
}

// Directives has the rules of each object type, field, argument, input field and enum value of a schema, by its coordinate. A field's
// list starts with the rules of its type. @public is left out, since it asks for nothing.
type Directives map[string][]Directive

// Directive is a @can, an @is, the rule by which an edge is hidden with its node, or else a @signedIn.
type Directive struct {
	// Text is as a schema has it, with a root field's target spelled out.
	Text string
	// Target is "" for the object at hand.
	Permission, Target string
	Profiles           []string
	WithDeleted        bool
	// TargetVaries says that the target comes from the arguments or from the caller.
	TargetVaries bool
	// Derived says that it is a field's rule, on an input that entgql makes from the field.
	Derived bool
	OfNode  bool
}
