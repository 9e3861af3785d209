package entity

import (
	"time"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/ability"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/preview"
)

// The types of a preview, with nulls for what is empty.
type (
	Preview struct {
		Effects   []Effect
		EndDates  []EndDate
		Truncated bool
	}
	Effect struct {
		Subject                  *access.Ref
		Gains, Losses            []Ability
		FieldsGained, FieldsLost []string
	}
	EndDate struct {
		Subject, Target  access.Ref
		Role, Permission *string
		Before, After    *time.Time
	}
	Ability struct {
		Permission string
		Profile    *string
		Common     bool
		Places     []Place
		PlaceCount int
		OnlyIf     []access.Condition
		Objects    *Tally
	}
	Place struct {
		Target    access.Ref
		Condition *string
	}
	Tally struct {
		Count      int
		More       bool
		Example    *access.Ref
		Parents    *int
		ParentType *string
	}
)

func PreviewOf(p preview.Preview) *Preview {
	effect := func(e preview.Effect) Effect {
		return Effect{model.OrNil(e.Subject), AbilitiesOf(e.Gains), AbilitiesOf(e.Losses), e.FieldsGained, e.FieldsLost}
	}
	endDate := func(e preview.EndDate) EndDate {
		return EndDate{e.Subject, e.Target, model.OrNil(e.Role), model.OrNil(e.Permission), model.OrNil(e.Before), model.OrNil(e.Expires)}
	}
	return &Preview{model.Map(p.Effects, effect), model.Map(p.EndDates, endDate), p.Truncated}
}

func AbilitiesOf(abilities []ability.Ability) []Ability {
	return model.Map(abilities, func(a ability.Ability) Ability {
		places := model.Map(a.Places, func(p ability.Place) Place { return Place{p.Target, model.OrNil(p.Condition)} })
		shown := Ability{Permission: a.Permission, Profile: model.OrNil(a.Profile), Common: a.Common, Places: places, PlaceCount: a.PlaceCount, OnlyIf: a.OnlyIf}
		if t := a.Objects; t != nil {
			shown.Objects = &Tally{t.Count, t.More, model.OrNil(t.Example), model.OrNil(t.Parents), model.OrNil(t.ParentType)}
		}
		return shown
	})
}
