package viewerapi

import (
	"context"
	"time"

	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
)

// ViewingAs says who is really signed in while they view as another user.
type ViewingAs struct {
	RealUser, Organization, Expires          string
	RealUserName, UserName, OrganizationName *string
}

// ViewingAs resolves Viewer.viewingAs. It has the names, since the viewed user may not be allowed to read them.
func (*Viewer) ViewingAs(ctx context.Context) (*ViewingAs, error) {
	v := request.ViewerOf(ctx).Viewing
	if v == nil {
		return nil, nil
	}
	named, err := request.Engine(ctx).Store.Objects(ctx, v.RealUser, v.Subject, v.Organization)
	if err != nil {
		return nil, err
	}
	return &ViewingAs{
		RealUser: string(v.RealUser), Organization: string(v.Organization), Expires: v.Expires.Format(time.RFC3339),
		RealUserName: model.OrNil(named[v.RealUser].Name), UserName: model.OrNil(named[v.Subject].Name),
		OrganizationName: model.OrNil(named[v.Organization].Name),
	}, nil
}
