package together_test

import (
	"context"
	"fmt"

	"entgo.io/ent/dialect/sql"

	"github.com/canis-graphql/canis/ent/entguard/internal/tables"
	"github.com/canis-graphql/canis/ent/entguard/internal/tables/seat"
)

// A seatWrite adds or removes a row of the edge schema.
type seatWrite struct {
	link
	adds, checked bool
	// gives is what the row gives.
	gives string
	// through is the type whose edge is written, or "" for a write of the row itself.
	through string
}

// checkSeats writes an edge that has a ReferWith and an edge schema: from both sides, and by its rows.
func checkSeats(v *visit) {
	if v.isUnsettled("user", "organization") {
		return
	}
	for range 2 {
		w := drawTelling(v, v.drawSeatWrite)
		question := fmt.Sprintf("seating %+v", w)
		after, err := v.try(attempt{
			question: question, checked: w.checked, write: w.exec,
			state: func(ctx context.Context, db *tables.Client) []string {
				return keysOf(v.read(ctx, queryOf(db.Seat.Query().Where(w.isSeat))))
			},
		})
		happened, want := w.adds == (len(after) > 0), v.expect(w.expected)
		if happened && want == mustNotHappen || !happened && want == mustHappen {
			v.fail("%s\ngave %v, and left %v\nwant that %s", question, err, after, want)
		}
	}
}

func (w seatWrite) expected(r *reference, me asker) any { return r.verdictOn(me, w) }

func (w seatWrite) events(v *visit) map[event]bool {
	with, without := v.reference.verdictOn(v.me(), w), v.lacking(aReferWith).verdictOn(v.me(), w)
	return map[event]bool{
		seatWritten: with == mustHappen && w.gives != "", seatRefused[w.through]: with == mustNotHappen && without == mustHappen,
		seatKept(w.through): with == mustNotHappen && v.lacking(aRemoveWith).verdictOn(v.me(), w) == mustHappen,
	}
}

func (v *visit) drawSeatWrite() seatWrite {
	for {
		w := seatWrite{through: pick(v.dice, "", "user", "organization"), adds: v.chance(50), checked: v.chance(40), gives: "staff"}
		w.link = link{pick(v.dice, v.liveRefs("user")...), pick(v.dice, v.liveRefs("organization")...)}
		seats := filter(v.world.seats(), func(g grant) bool { return g.subject == w.user && g.target == w.other })
		switch {
		case w.adds && len(seats) == 0:
			// An edge can only add the default role.
			if w.through == "" {
				w.gives = pick(v.dice, "", "", "client")
			}
			return w
		case !w.adds && len(seats) > 0 && !seats[0].deleted:
			w.gives = seats[0].gives
			return w
		}
	}
}

func (w seatWrite) isSeat(s *sql.Selector) {
	seat.And(seat.PersonID(idOf(w.user)), seat.CompanyID(numberOf(w.other)))(s)
}

func (w seatWrite) exec(ctx context.Context, db *tables.Client) error {
	person, company := idOf(w.user), numberOf(w.other)
	switch {
	case w.through == "user" && w.adds:
		return db.Person.UpdateOneID(person).AddCompanyIDs(company).Exec(ctx)
	case w.through == "user":
		return db.Person.UpdateOneID(person).RemoveCompanyIDs(company).Exec(ctx)
	case w.through == "organization" && w.adds:
		return db.Company.UpdateOneID(company).AddPersonIDs(person).Exec(ctx)
	case w.through == "organization":
		return db.Company.UpdateOneID(company).RemovePersonIDs(person).Exec(ctx)
	case w.adds:
		return db.Seat.Create().SetPersonID(person).SetCompanyID(company).SetRole(seatRoles[w.gives]).Exec(ctx)
	}
	_, err := db.Seat.Delete().Where(w.isSeat).Exec(ctx)
	return err
}
