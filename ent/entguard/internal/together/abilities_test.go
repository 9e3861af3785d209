package together_test

import (
	"fmt"
	"slices"
)

// checkAbilities compares the counts of what a user can do now.
func checkAbilities(v *visit) {
	for range v.rounds(3) {
		q := v.drawQuestion()
		q.anyOf = q.anyOf[:1]
		if typeOf(q.subject) != "user" {
			q.subject = pick(v.dice, v.world.refs("user")...)
		}
		v.ask(fmt.Sprintf("abilities(subject: %q, permission: %q%s) { common profile objects { count example } }", q.subject, q.anyOf[0], argument("within", q.within)),
			func(a answer) {
				var counts []string
				for _, ability := range a.items("") {
					if count := ability.text("objects.count"); count != "" && count != "0" {
						counts = append(counts, abilityWording(ability.text("common") == "true", ability.text("profile"), count, ability.text("objects.example")))
					}
				}
				v.want(a.question, a.unlessFailed(counts), q.expectAbilities)
			})
	}
	v.send(canisPath)
}

func abilityWording(common bool, profile string, count any, example string) string {
	return fmt.Sprintf("%v from %s%s%s,", count, example, part("in common", common), part("as", profile))
}

// expectAbilities has what every user has, then what the subject has beyond that, and then what each profile adds.
func (q question) expectAbilities(r *reference, me asker) any {
	if !r.mayAskAbout(me, q.within) {
		return refused
	}
	var counts []string
	count := func(has, lacks asker) {
		has.anyRequest, lacks.anyRequest = true, true
		objects := filter(r.refs(typeAskedBy(q.anyOf[0])), func(ref string) bool {
			return (q.within == "" || r.isWithin(ref, q.within)) && r.isCountedFor(me, ref) && r.canAny(has, q.anyOf, ref) && !r.canAny(lacks, q.anyOf, ref)
		})
		if len(objects) > 0 {
			counts = append(counts, abilityWording(has.subject == everyone, has.profile, len(objects), slices.Min(objects)))
		}
	}
	nobody, withNoProfile := asker{}, asker{caller: caller{subject: q.subject}, noProfile: true}
	common := as(everyone, "")
	if r.isActive(q.subject) {
		common.attributesOf = q.subject
	}
	count(common, nobody)
	count(withNoProfile, common)
	for _, profile := range r.availableProfiles(q.subject) {
		count(as(q.subject, profile), withNoProfile)
	}
	return counts
}
