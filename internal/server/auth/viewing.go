package auth

import (
	"cmp"
	"context"
	"net/http"
	"slices"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
)

// ViewAsHeader has the id of a viewing. It comes beside the real user's own credentials, so a viewing works only while they can sign in.
const ViewAsHeader = "Canis-View-As"

// errViewingEnded is not Unauthenticated, which would have a client sign its real user out.
var errViewingEnded = access.Errorf(access.Forbidden, "this viewing as another user has ended, or is not yours")

// viewingAs returns the caller that a real one becomes in a viewing. It has no request values, which would be the real user's.
func (a Authenticator) viewingAs(r *http.Request, actual request.Caller, id string) (request.Caller, error) {
	if actual.Subject == "" {
		return request.Caller{}, request.ErrSignedOut
	}
	if actual.Limit.Narrows() {
		return request.Caller{}, request.ErrNarrowToken
	}
	viewing, err := a.checkViewing(r, actual, id)
	if err != nil {
		return request.Caller{}, err
	}
	verify := func(ctx context.Context) error {
		if err := actual.Verify(ctx); err != nil {
			return err
		}
		_, err := a.checkViewing(r.WithContext(ctx), actual, id)
		return err
	}
	return request.Caller{
		Subject: viewing.Subject, Viewing: viewing, Limit: viewing.Limit(), Unsafe: r.Method != http.MethodGet && r.Method != http.MethodHead,
		Expires: model.Earlier(actual.Expires, viewing.Expires), Verify: verify,
	}, nil
}

// checkViewing returns a viewing only if it could be started now.
func (a Authenticator) checkViewing(r *http.Request, actual request.Caller, id string) (*model.Viewing, error) {
	ctx := r.Context()
	viewing, err := a.Engine.Store.LiveViewing(ctx, id)
	if viewing == nil || viewing.RealUser != actual.Subject {
		return nil, cmp.Or(err, errViewingEnded)
	}
	actual.Profile = viewing.RealProfile
	held, err := request.NewViewer(actual, a.Engine).Permissions(ctx)
	if err != nil {
		return nil, err
	}
	viewable, err := a.Engine.CheckViewing(ctx, held, viewing.Subject, viewing.Organization)
	if err != nil {
		return nil, err
	}
	if viewing.Profile != "" && !slices.Contains(viewable.Profiles, viewing.Profile) {
		return nil, errViewingEnded
	}
	// A user whom the app refuses sees nothing, so nor does anybody as them.
	err = a.admit(r, Applicant{User: viewing.Subject, Way: ByViewing})
	if access.CodeOf(err) == access.Unauthenticated {
		return nil, access.Errorf(access.Forbidden, "the app does not admit the user whom you are viewing as")
	}
	return viewing, err
}
