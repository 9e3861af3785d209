package canis

import (
	"context"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
)

// ViewAs lets the context's viewer see an organization as one of its users does, for 30 minutes, and change nothing. It needs
// user.view_as there. The profile may be "". Their requests are the user's while they have the returned id in the header Canis-View-As.
func (c *Canis) ViewAs(ctx context.Context, user, organization access.Ref, profile, reason string) (id string, err error) {
	var started model.Viewing
	if _, err := c.change(ctx, func(tx *change.Change) (err error) {
		started, err = tx.StartViewing(ctx, model.Viewing{Subject: user, Organization: organization, Profile: profile, Reason: reason})
		return err
	}); err != nil {
		return "", err
	}
	return started.ID, nil
}

// StopViewing ends a viewing early. The context's viewer must be its real user, in a request without that header.
func (c *Canis) StopViewing(ctx context.Context, id string) error {
	_, err := c.change(ctx, func(tx *change.Change) error { return tx.StopViewing(ctx, id) })
	return err
}

// ViewedBy returns the real user if the context's viewer is being viewed as, and otherwise "".
func ViewedBy(ctx context.Context) access.Ref {
	if v := request.ViewerOf(ctx); v != nil && v.Viewing != nil {
		return v.Viewing.RealUser
	}
	return ""
}
