package together_test

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

// checkAuthZEN asks the same questions as GraphQL does, and expects the same answers.
func checkAuthZEN(v *visit) {
	for range v.rounds(3) {
		q := v.drawForAuthZEN()
		a := v.authzen("evaluation", q.evaluation())
		v.want(a.question, a.one("decision"), q.expectCan)
	}
	for range v.rounds(2) {
		v.checkAuthZENSearches(v.drawForAuthZEN())
	}
	v.checkAuthZENBatch()
	q := v.drawForAuthZEN()
	q.subject, q.target = operator, typeOf(q.target)+":*"
	if a := v.authzen("evaluation", q.evaluation()); a.text("decision") == "true" {
		v.fail("%s\nis true of a whole type", a.question)
	}
}

// drawForAuthZEN draws a question about one permission, whose subject has a type and an id.
func (v *visit) drawForAuthZEN() question { return v.fitToAuthZEN(v.drawQuestion()) }

func (v *visit) fitToAuthZEN(q question) question {
	q.anyOf = q.anyOf[:1]
	if idOf(q.subject) == "" {
		q.subject = pick(v.dice, v.world.refs("user")...)
	}
	return q
}

func (q question) evaluation() record {
	context := record{}
	if q.profile != "" {
		context["profile"] = q.profile
	}
	for name, values := range requests[q.request] {
		context[name] = jsonValue(name, values)
	}
	return record{
		"subject":  record{"type": typeOf(q.subject), "id": idOf(q.subject)},
		"action":   record{"name": strings.TrimPrefix(q.anyOf[0], typeOf(q.target)+".")},
		"resource": record{"type": typeOf(q.target), "id": idOf(q.target)},
		"context":  context,
	}
}

func (v *visit) authzen(path string, body record) answer {
	response := v.site.call(v.number, http.MethodPost, "/access/v1/"+path, body, v.site.Handler())
	a := answer{question: path + " " + apitest.JSON(body), value: decode(response.Body.String())}
	switch response.Code {
	case http.StatusOK:
	case http.StatusForbidden:
		a.failure = refused
	default:
		a.failure = fmt.Sprint(response.Code, " ", response.Body)
	}
	return a
}

func results(a answer) any {
	return a.unlessFailed(each(a.items("results"), func(result answer) string { return result.text("type") + ":" + result.text("id") }))
}

func (v *visit) checkAuthZENSearches(q question) {
	body := q.evaluation()
	body["subject"] = record{"type": "user"}
	a := v.authzen("search/subject", body)
	v.want(a.question, results(a), q.expectSubjects("user"))

	body = q.evaluation()
	body["resource"] = record{"type": typeOf(q.target)}
	if q.within != "" {
		body["context"].(record)["within"] = q.within
	}
	a = v.authzen("search/resource", body)
	v.want(a.question, results(a), q.expectObjects)

	body = q.evaluation()
	delete(body, "action")
	a = v.authzen("search/action", body)
	found := each(a.texts("results.name"), func(operation string) string { return typeOf(q.target) + "." + operation })
	v.want(a.question, a.unlessFailed(found), func(r *reference, me asker) any {
		if !r.mayAskAbout(me, q.target) {
			return refused
		}
		return filter(heldPermissions, func(p string) bool { return typeAskedBy(p) == typeOf(q.target) && r.can(q.asker(), p, q.target) })
	})
}

// checkAuthZENBatch mixes plain items with described ones. An item that would be refused is false.
func (v *visit) checkAuthZENBatch() {
	var items []record
	var expected []expectation
	for range v.rounds(4) {
		q, d := v.drawForAuthZEN(), v.drawDescription()
		d.question = v.fitToAuthZEN(d.question)
		items, expected = append(items, q.evaluation(), d.evaluation()), append(expected, q.expectCan, d.expectCan)
	}
	a := v.authzen("evaluations", record{"evaluations": items})
	decisions := a.texts("evaluations.decision")
	if a.failure == refused && !v.reference.can(v.me(), "grant.read", anywhere) {
		return
	}
	if len(decisions) != len(items) {
		v.fail("%s\ngave %s %v", a.question, a.failure, a.value)
		return
	}
	for i, decision := range decisions {
		v.want("the item "+apitest.JSON(items[i]), decision, func(r *reference, me asker) any { return expected[i](r, me) == true })
	}
}

func (d description) evaluation() record {
	properties := record{}
	for name, values := range d.attributes {
		properties[name] = jsonValue(name, values)
	}
	if d.parent != "" {
		properties["parent"] = d.parent
	}
	body := d.question.evaluation()
	body["resource"].(record)["properties"] = properties
	return body
}
