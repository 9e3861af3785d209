package engine_test

import (
	"cmp"
	"errors"
	"slices"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/ability"
	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/preview"
	"github.com/canis-graphql/canis/internal/store"
)

func TestOneSubjectGetsTheAnswersThatItGetsAmongMany(t *testing.T) {
	eachConditionalWorld(t, false, func(t *testing.T, tr *trial, _ string) {
		asked := model.Map(tr.focusedQuestions(100), func(q question) engine.Question { return q.of("") })
		for i, amongMany := range must(tr.engine.Can(t.Context(), tr.engine, asked...)) {
			if alone := must(tr.engine.Can(t.Context(), tr.engine, asked[i]))[0]; alone != amongMany {
				tr.fail(t, "can %s: %t alone, and %t among many", model.JSON(asked[i]), alone, amongMany)
			}
		}
	})
}

// moment is some subjects' access, in both of the forms that can be compared.
type moment struct {
	live  *engine.LiveGrants
	whole map[access.Ref]*access.Permissions
}

func (tr *trial) without(t *testing.T, subjects []access.Ref, grants ...model.Grant) (m moment) {
	t.Helper()
	undo := errors.New("undo")
	err := tr.engine.Store.Write(t.Context(), store.WholeSite(), func(tx *store.Store) error {
		if err := tx.DeleteGrants(t.Context(), model.Map(grants, model.Grant.Key)); err != nil {
			return err
		}
		m = moment{must(tr.engine.On(tx).LiveGrants(t.Context(), subjects)), must(tr.engine.On(tx).PermissionsOf(t.Context(), subjects...))}
		return undo
	})
	if !errors.Is(err, undo) {
		t.Fatal(err)
	}
	return m
}

// readerOf has every permission on a target.
func (tr *trial) readerOf(target access.Ref) *access.Permissions {
	grants := model.Map(tr.engine.Policy.Permissions(), func(permission string) access.Grant {
		return access.Grant{Permission: permission, Target: access.PathOf(target)}
	})
	return tr.engine.Policy.Decide(access.Holder{Grants: grants}, now)
}

func TestADifferenceIsThatOfTheWholePermissions(t *testing.T) {
	eachConditionalWorld(t, false, func(t *testing.T, tr *trial, _ string) {
		ctx, permissions, differing := t.Context(), tr.engine.Policy.Permissions(), 0
		for turn := 0; turn < 3 || differing == 0 && turn < 40; turn++ {
			ended := one(tr.dice, tr.grants...)
			members := must(tr.engine.Store.UsersIn([]access.Ref{ended.Subject}).Refs(ctx))
			subjects := distinct(append(members[:min(3, len(members))], ended.Subject))
			before, after, reader := tr.without(t, subjects), tr.without(t, subjects, ended), tr.readerOf(access.Site)
			comparison := ability.Compare(tr.engine, reader, access.Site)
			difference := must(preview.Between(ctx, tr.engine, comparison, before.live, after.live))
			for _, subject := range subjects {
				gains, losses, err := difference.Abilities(ctx, subject)
				whole, had, has := ability.Compare(tr.engine, reader, access.Site), ability.AnyProfile(before.whole[subject]), ability.AnyProfile(after.whole[subject])
				wantGains, gainsErr := whole.Beyond(ctx, has, had, permissions)
				wantLosses, lossesErr := whole.Beyond(ctx, had, has, permissions)
				wholeErr := cmp.Or(gainsErr, lossesErr)
				if access.CodeOf(wholeErr) == access.LimitExceeded {
					continue // SQLite cannot count by some of these policies.
				}
				if err := cmp.Or(err, wholeErr); err != nil {
					t.Fatal(err)
				}
				got, want := model.JSON([][]ability.Ability{gains, losses}), model.JSON([][]ability.Ability{wantGains, wantLosses})
				if got != want && !comparison.Uncounted && !whole.Uncounted {
					tr.fail(t, "%s without %s:\n got %s\nwant %s", subject, model.JSON(ended), got, want)
				}
				differing += len(losses)
			}
		}
		if differing == 0 {
			t.Error("no grant's end has taken anything away")
		}
	})
}

func TestAFieldIsUsableIfAnAbilityHasAPlace(t *testing.T) {
	eachConditionalWorld(t, false, func(t *testing.T, tr *trial, _ string) {
		ctx, policy := t.Context(), tr.engine.Policy
		permissions := keep(policy.Permissions(), func(permission string) bool { return before(permission, ".") == "doc" })
		fields := model.Map(permissions, func(permission string) model.GuardedField {
			return model.GuardedField{Coordinate: permission, Needs: []model.Need{{Permission: permission}}}
		})
		subjects := keep(tr.things(), func(ref access.Ref) bool { return typeOf(ref) == "user" })
		m, reader := tr.without(t, subjects), tr.readerOf(one(tr.dice, access.Site, one(tr.dice, tr.ofType("organization", func(access.Ref) bool { return true })...)))
		comparison := ability.Compare(tr.engine, reader, access.Site)
		use := comparison.FieldUse(fields)
		for _, subject := range subjects {
			var want []string
			for _, a := range must(comparison.Beyond(ctx, ability.AnyProfile(m.whole[subject]), nil, permissions)) {
				if a.PlaceCount > 0 {
					want = append(want, a.Permission)
				}
			}
			if got := must(use.Usable(ctx, m.live, subject)); !slices.Equal(got, want) {
				tr.fail(t, "%s can use %q, want %q", subject, got, want)
			}
		}
	})
}
