package request

import (
	"context"
	"log/slog"
	"sync"

	"github.com/canis-graphql/canis/access"
)

// One field that is denied on every row of a list must leave room for the others.
const mostDenialsLogged, mostOfOneField = 20, 3

// denialLog counts the lines that one request has logged.
type denialLog struct {
	mu      sync.Mutex
	lines   int
	byField map[string]int
	isCut   bool
}

// LogsDenials reports whether the site keeps such a log.
func (r *Request) LogsDenials() bool { return r != nil && r.site.LogDenials }

// LogDenial logs what describe returns. It calls that only if the request has room for another line about the field, which may be "".
func (v *Viewer) LogDenial(ctx context.Context, field string, describe func() access.Error) {
	if !v.Request.LogsDenials() {
		return
	}
	hasRoom, isFirstCut := v.Request.denials.take(field)
	if isFirstCut {
		Logger(ctx).WarnContext(ctx, "not all of this request's denials are logged")
	}
	if !hasRoom {
		return
	}
	denial := describe()
	attributes := []slog.Attr{slog.String("user", string(v.RealUser()))}
	add := func(key, value string) {
		if value != "" {
			attributes = append(attributes, slog.String(key, value))
		}
	}
	if v.Viewing != nil {
		add("viewing_as", string(v.Subject))
	}
	add("field", field)
	add("permission", denial.Permission)
	add("profile", denial.Profile)
	add("target", string(denial.Target))
	add("condition", denial.Condition)
	if denial.Permission == "" && denial.Profile == "" {
		add("reason", denial.Message)
	}
	Logger(ctx).LogAttrs(ctx, slog.LevelWarn, "denied", attributes...)
}

func (l *denialLog) take(field string) (hasRoom, isFirstCut bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.lines == mostDenialsLogged || l.byField[field] == mostOfOneField {
		isFirstCut, l.isCut = !l.isCut, true
		return false, isFirstCut
	}
	if l.byField == nil {
		l.byField = map[string]int{}
	}
	l.lines++
	l.byField[field]++
	return true, false
}
