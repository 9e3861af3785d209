package graph

import "example.com/tasks/ent"

type Resolver struct{ Client *ent.Client }
