package viewerapi

import (
	"context"
	"fmt"
	"time"

	"github.com/canis-graphql/canis/internal/explain"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/request"
)

// ViewerExplanation says whether the viewer has a permission on a target, and if not, why not.
type ViewerExplanation struct {
	Allowed bool
	Reasons []ViewerRefusalReason
}

// ViewerRefusalReason is one cause of a refusal.
type ViewerRefusalReason struct {
	Kind, Message             string
	Condition, Profile, Ended *string
	Request                   []string
}

// Explain resolves Viewer.explain.
func (v *Viewer) Explain(ctx context.Context, permission, target string) (*ViewerExplanation, error) {
	if err := policyOf(ctx).CheckPermissions(permission); err != nil {
		return nil, fmt.Errorf("permission: %w", err)
	}
	allowed, path, err := v.judge(ctx, []string{permission}, target)
	if err != nil || allowed {
		return &ViewerExplanation{Allowed: allowed, Reasons: []ViewerRefusalReason{}}, err
	}
	viewer := request.ViewerOf(ctx)
	reasons, err := explain.Refused{
		Engine: request.Engine(ctx), Evaluator: viewer.Evaluator(), Permissions: v.permissions, Limit: viewer.Limit, Permission: permission, Path: path,
	}.Reasons(ctx)
	return &ViewerExplanation{Reasons: model.Map(reasons, reasonOf)}, err
}

func reasonOf(r explain.Reason) ViewerRefusalReason {
	reason := ViewerRefusalReason{
		Kind: string(r.Kind), Message: r.Message, Condition: model.OrNil(r.Condition.Name), Profile: model.OrNil(r.Profile),
		Request: append([]string{}, r.Condition.Reads.Request...),
	}
	if !r.Ended.IsZero() {
		reason.Ended = new(r.Ended.Format(time.RFC3339))
	}
	return reason
}
