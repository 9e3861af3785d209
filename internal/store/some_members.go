package store

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/sqltree"
)

// SomeUsersIn is UsersIn for at most a number of users, whichever the database finds first. It says whether there may be more.
func (s *Store) SomeUsersIn(ctx context.Context, teams []access.Ref, most int) (users []access.Ref, more bool, err error) {
	q := s.query()
	var user access.Ref
	text := sqltree.SQL("SELECT item FROM (?) members LIMIT ?", s.UsersIn(teams).query(q), sqltree.Arg(most))
	err = s.each(ctx, q, text, func() { users = append(users, user) }, &user)
	return users, len(users) == most, err
}
