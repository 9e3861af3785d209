package together_test

import (
	"fmt"
	"slices"

	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// unkeptFolder is in no world.
const unkeptFolder = "folder:99"

// A question has all that can, objects, subjects and explain take. Each uses its part.
type question struct {
	subject, profile string
	anyOf            []string
	target           string
	// within is "" or an object, below which the objects of the target's type are listed.
	within string
	// request is an index into requests.
	request int
}

func (q question) asker() asker { return q.askerFor(q.subject) }

func (q question) askerFor(subject string) asker {
	return asker{caller: caller{subject: subject, profile: q.profile, request: q.request}}
}

// circumstances words the arguments that every question takes.
func (q question) circumstances() string {
	return argument("profile", q.profile) + valuesArgument("request", requests[q.request])
}

// rounds is how many questions of a kind the caller asks. One who would be refused them all asks one.
func (v *visit) rounds(usual int) int {
	if v.reference.can(v.me(), "grant.read", anywhere) {
		return usual
	}
	return 1
}

// drawQuestion prefers one that the caller may ask, and one whose answer is yes or turns on some feature, since most are neither.
func (v *visit) drawQuestion() question {
	without := pick(v.dice, v.without...)
	isYes := func(q question) bool { return v.reference.canAny(q.asker(), q.anyOf, q.target) }
	turnsOnFeature := func(q question) bool { return isYes(q) != without.canAny(q.asker(), q.anyOf, q.target) }
	isWanted, mayBeRefused := pick(v.dice, isYes, turnsOnFeature, turnsOnFeature, func(question) bool { return true }), v.chance(15)
	best := v.drawAnyQuestion()
	for range 40 {
		q := v.drawAnyQuestion()
		if !mayBeRefused && !v.reference.mayAskAbout(v.me(), q.target) {
			continue
		}
		best = q
		if isWanted(q) {
			break
		}
	}
	return best
}

func (v *visit) drawAnyQuestion() question {
	w, typ := v.world, pick(v.dice, "user", "user", "organization", "team", "folder", "folder", "share")
	q := question{
		subject: pick(v.dice, append(w.refs("user"), pick(v.dice, w.refs("team")...), pick(v.dice, anybody, everyone))...),
		profile: pick(v.dice, "", "", "", "worker", "client"),
		anyOf:   []string{pick(v.dice, typ+".read", pick(v.dice, permissionsAbout(typ)...), pick(v.dice, permissionsAbout(typ)...))},
		target:  pick(v.dice, append(w.refs(typ), pick(v.dice, append(w.refs(typ), unkeptFolder)...))...),
	}
	if w.policy.hasVariables {
		q.request = v.IntN(len(requests))
	}
	if v.chance(15) {
		q.anyOf = append(q.anyOf, pick(v.dice, permissions...))
	}
	if path := v.reference.storedPath(q.target); len(path) > 0 && (v.chance(30) || !v.reference.mayAskAbout(v.me(), site)) {
		q.within = path[max(v.IntN(len(path)), v.IntN(len(path)))].ref
	}
	return q
}

func (r *reference) mayAskAbout(me asker, target string) bool {
	return r.passesDirective(me, "grant.read", target)
}

// checkQuestions asks can, objects and subjects.
func checkQuestions(v *visit) {
	for range v.rounds(16) {
		q := v.drawQuestion()
		if v.chance(10) {
			q.target = pick(v.dice, site, anywhere)
		}
		v.ask(fmt.Sprintf("can(%s)", q.arguments()), func(a answer) { v.want(a.question, a.one(""), q.expectCan) })
	}
	v.askInBatch(v.rounds(3))
	v.askInBatch(v.rounds(30))
	// The types of the other answers are only for those who are signed in.
	if v.me().subject != anybody {
		v.askForObjects()
		v.askForSubjects()
	}
	v.send(canisPath)
}

// askInBatch asks canEach, which is refused as a whole. Canis answers a batch about many subjects in another way than one about few.
func (v *visit) askInBatch(size int) {
	var questions []question
	for range size {
		q := v.drawQuestion()
		if v.chance(50) {
			q.subject = pick(v.dice, v.world.refs("user", "team")...)
		}
		if len(questions) == 0 || v.reference.mayAskAbout(v.me(), q.target) {
			questions = append(questions, q)
		}
	}
	inputs := each(questions, func(q question) string { return "{" + q.arguments() + "}" })
	v.ask(fmt.Sprintf("canEach(questions: %s)", bracketed(inputs)), func(a answer) {
		answers := a.texts("")
		if len(answers) != len(questions) {
			v.want(a.question, a.one(""), questions[0].expectCan)
			return
		}
		subjects := map[string]bool{}
		for i, q := range questions {
			subjects[q.subject] = true
			v.want(fmt.Sprintf("%s in a canEach of %d", inputs[i], len(inputs)), answers[i], q.expectCan)
		}
		if len(subjects) > 8 {
			v.seen.add(largeBatchAnswered)
		}
	})
}

func (v *visit) askForObjects() {
	for range v.rounds(4) {
		q := v.drawQuestion()
		v.ask(fmt.Sprintf("objects(subject: %q, anyOf: %s, type: %q%s%s) { totalCount nodes { id } }",
			q.subject, apitest.JSON(q.anyOf), typeOf(q.target), argument("within", q.within), q.circumstances()),
			func(a answer) { v.wantConnection(a, q.expectObjects) })
	}
}

func (v *visit) askForSubjects() {
	for range v.rounds(4) {
		q, typ := v.drawQuestion(), pick(v.dice, "user", "user", "user", "team")
		if above := v.reference.organizationOf(q.target); above != "" && v.chance(25) {
			q.target = above
		}
		v.ask(fmt.Sprintf("subjects(anyOf: %s, target: %q, type: %q%s) { totalCount everyone missingRequest onlyBelow nodes { id } }",
			apitest.JSON(q.anyOf), q.target, typ, q.circumstances()), func(a answer) {
			v.wantConnection(a, q.expectSubjects(typ))
			if a.failure == "" && typ == "user" {
				v.want("everyone in "+a.question, a.text("everyone"), func(r *reference, _ asker) any { return q.isForEveryone(r, asItIs) })
			}
			if a.failure == "" {
				v.want("missingRequest in "+a.question, a.text("missingRequest"), q.expectKeptOut(typ, func(who *asker) { who.anyRequest = true }))
				v.want("onlyBelow in "+a.question, a.text("onlyBelow"), q.expectKeptOut(typ, func(who *asker) { who.withoutIfsBelow = true }))
				v.noteIf(a.text("missingRequest") == "true", keptOutByRequest)
				v.noteIf(a.text("onlyBelow") == "true", keptOutByIfBelow)
			}
		})
	}
}

func (q question) arguments() string {
	return fmt.Sprintf("subject: %q, anyOf: %s, target: %q%s", q.subject, apitest.JSON(q.anyOf), q.target, q.circumstances())
}

func (q question) expectCan(r *reference, me asker) any {
	if !r.mayAskAbout(me, q.target) {
		return refused
	}
	return r.canAny(q.asker(), q.anyOf, q.target)
}

// expectObjects leaves out those about which can would refuse the caller.
func (q question) expectObjects(r *reference, me asker) any {
	if !r.mayAskAbout(me, q.within) {
		return refused
	}
	return filter(r.refs(typeOf(q.target)), func(ref string) bool {
		return (q.within == "" || r.isWithin(ref, q.within)) && r.canAny(q.asker(), q.anyOf, ref) && r.can(me, "grant.read", ref)
	})
}

// A favour makes a question more lenient.
type favour func(*asker)

func asItIs(*asker) {}

func (q question) isForEveryone(r *reference, lenient favour) bool {
	who := asker{caller: caller{subject: everyone, request: q.request}}
	lenient(&who)
	return r.canAny(who, q.anyOf, q.target)
}

func (q question) expectSubjects(typ string) expectation {
	return func(r *reference, me asker) any {
		if !r.mayAskAbout(me, q.target) {
			return refused
		}
		return q.subjects(r, me, typ, asItIs)
	}
}

// subjects leaves out the strangers whom only their own attributes let in, unless the caller may know all users.
func (q question) subjects(r *reference, me asker, typ string, lenient favour) []string {
	can := func(who asker) bool {
		lenient(&who)
		if q.profile == "" {
			return r.canSomehow(who, q.anyOf, q.target)
		}
		return r.canAny(who, q.anyOf, q.target)
	}
	isForEveryone, organization := q.isForEveryone(r, lenient), r.organizationOf(q.target)
	return filter(r.refs(typ), func(subject string) bool {
		who := q.askerFor(subject)
		byOwnRoles, withNothingSet := who, who
		byOwnRoles.onlyOwn, withNothingSet.attributesOf = true, everyone
		switch {
		case isForEveryone || typ != "user":
			return can(byOwnRoles)
		case r.mayAskAbout(me, site), organization != "" && r.isMember(subject, organization):
			return can(who)
		}
		return can(who) && (can(byOwnRoles) || can(withNothingSet))
	})
}

// expectKeptOut says whether a favour would add to the subjects.
func (q question) expectKeptOut(typ string, lenient favour) expectation {
	return func(r *reference, me asker) any {
		if typ == "user" && q.isForEveryone(r, lenient) {
			return !q.isForEveryone(r, asItIs)
		}
		listed := q.subjects(r, me, typ, asItIs)
		return slices.ContainsFunc(q.subjects(r, me, typ, lenient), func(subject string) bool { return !slices.Contains(listed, subject) })
	}
}
