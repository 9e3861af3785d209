package guard

import (
	"context"
	"errors"
	"reflect"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/internal/request/reply"
)

// stream passes a subscription's events on to gqlgen, each judged by the permissions of that moment.
type stream struct {
	field    *field
	fc       *graphql.FieldContext
	from, to reflect.Value
	// event is the one being sent: gqlgen keeps no parent for the fields at its top.
	event any
	ended bool
}

func (op *operation) subscribe(ctx context.Context, f *field, fc *graphql.FieldContext, events any) (any, error) {
	from := reflect.ValueOf(events)
	if from.Kind() != reflect.Chan || op.stream != nil {
		return nil, reply.Error(ctx, errors.New("guard: a subscription must give one channel"))
	}
	if len(graphql.GetErrors(ctx)) > 0 {
		// gqlgen will send these in place of the stream, so there is no event to wait for.
		return nil, nil
	}
	op.denials.root = fc.Path()
	to := reflect.MakeChan(reflect.ChanOf(reflect.BothDir, from.Type().Elem()), 1)
	op.stream = &stream{field: f, fc: fc, from: from, to: to}
	return to.Convert(from.Type()).Interface(), nil
}

// awaitEvent readies the next event that the viewer may see. If there will be none, last may say why.
func (op *operation) awaitEvent(ctx context.Context) (more bool, last *graphql.Response) {
	s := op.stream
	for !s.ended {
		_, received, open := reflect.Select([]reflect.SelectCase{
			{Dir: reflect.SelectRecv, Chan: s.from},
			{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(ctx.Done())},
		})
		if !open {
			break
		}
		event := reflect.New(received.Type()).Elem()
		event.Set(received)
		visible, err := op.judgeEvent(ctx, payloadOf(event))
		if err != nil {
			last = refusal(ctx, err)
			last.Errors[0].Path = s.fc.Path()
			break
		}
		if visible {
			s.to.Send(event)
			return true, nil
		}
	}
	s.ended = true
	return false, last
}

// judgeEvent screens the payload in place. An error ends the subscription.
func (op *operation) judgeEvent(ctx context.Context, payload reflect.Value) (visible bool, err error) {
	defer func() {
		if value := recover(); value != nil {
			visible, err = false, reply.Recover(ctx, value)
		}
	}()
	s := op.stream
	if verify := op.viewer.Verify; verify != nil {
		if err := verify(ctx); err != nil {
			return false, err
		}
	}
	op.viewer.Reset()
	op.memo.Clear()
	// Asked here, a lost profile ends the stream; below, it would pass for one hidden row after another.
	if err := op.loadPermissions(ctx); err != nil {
		return false, err
	}
	if err := op.admit(op.enforcing(ctx), s.field, s.fc, nil); err != nil {
		op.logField(ctx, s.field, s.fc, nil, err)
		return false, err
	}
	if s.field.result != nil {
		kept, _, err := op.screen(op.enforcing(ctx), s.field, payload.Interface())
		if err != nil {
			return false, unlessDenial(err)
		}
		if typ := s.field.def.Type; typ.Elem != nil {
			// That a hidden row changed is itself not the viewer's to know.
			if hasRows(typ, payload) && !hasRows(typ, reflect.ValueOf(kept)) {
				return false, nil
			}
			payload.Set(reflect.ValueOf(kept))
		}
	}
	if op.watch != nil {
		op.watchEvent(ctx, payload.Interface())
	}
	op.removeDeniedArguments(ctx)
	s.event = payload.Interface()
	return true, nil
}

func hasRows(typ *ast.Type, list reflect.Value) bool {
	for range rowsIn(typ, list) {
		return true
	}
	return false
}

// payloadOf unwraps the graphql.Event of a field that has @subscriptionContext.
func payloadOf(event reflect.Value) reflect.Value {
	typ := event.Type()
	if typ.PkgPath() == reflect.TypeFor[graphql.Response]().PkgPath() && strings.HasPrefix(typ.Name(), "Event[") {
		return event.FieldByName("Value")
	}
	return event
}
