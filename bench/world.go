package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
)

const policy = `
objects:
  project: {parent: organization, operations: [view, edit]}
  document: {parent: project, operations: [view, edit]}
roles:
  member: {scope: team, permissions: [team.member]}
  viewer: {permissions: [document.view]}
  editor: {permissions: [document.view, document.edit]}
  owner: {permissions: [document.*, grant.create, grant.delete, organization.read]}
  service: {scope: site, permissions: ["*", grant.escalate]}
`

// What each organization has.
const (
	usersEach     = 100
	teamsEach     = 10
	projectsEach  = 20
	documentsEach = 1000
)

// world is the same for a given number of organizations. Objects are numbered across the site, in blocks.
type world struct {
	organizations int
	grants        []grant
}

type grant struct{ subject, role, target string }

func ref(typ string, n int) string { return fmt.Sprintf("%s:%d", typ, n) }

func newWorld(organizations int) *world {
	w, r := &world{organizations: organizations}, rand.New(rand.NewPCG(1, 2))
	give := func(subject, role, target string) { w.grants = append(w.grants, grant{subject, role, target}) }
	some := func(count, of int) []int {
		picked := make([]int, 0, count)
		for start, step := r.IntN(of), 1+r.IntN(of/count-1); len(picked) < count; start += step {
			picked = append(picked, start%of)
		}
		return picked
	}
	either := func() string { return []string{"viewer", "editor"}[r.IntN(2)] }
	for o := range organizations {
		for u := range usersEach {
			user := ref("user", o*usersEach+u)
			for _, t := range some(1+r.IntN(2), teamsEach) {
				give(user, "member", ref("team", o*teamsEach+t))
			}
			for _, d := range some(2, documentsEach) {
				give(user, either(), ref("document", o*documentsEach+d))
			}
		}
		for t := range teamsEach {
			team := ref("team", o*teamsEach+t)
			if t >= teamsEach-3 {
				give(team, "member", ref("team", o*teamsEach+r.IntN(t)))
			}
			for _, p := range some(3, projectsEach) {
				give(team, either(), ref("project", o*projectsEach+p))
			}
		}
		for _, u := range some(3, usersEach) {
			give(ref("user", o*usersEach+u), "editor", ref("organization", o))
		}
	}
	return w
}

func projectOf(document int) int { return document / (documentsEach / projectsEach) }

// objects visits every object with its parent, or "".
func (w *world) objects(visit func(object, parent string)) {
	for o := range w.organizations {
		organization := ref("organization", o)
		visit(organization, "")
		for n := range usersEach {
			visit(ref("user", o*usersEach+n), "")
		}
		for n := range teamsEach {
			visit(ref("team", o*teamsEach+n), organization)
		}
		for n := range projectsEach {
			visit(ref("project", o*projectsEach+n), organization)
		}
		for n := o * documentsEach; n < (o+1)*documentsEach; n++ {
			visit(ref("document", n), ref("project", projectOf(n)))
		}
	}
}

// write saves the world as a data file, with the service account that asks the questions, and the owners who write.
func (w *world) write(path string) {
	file := must(os.Create(path))
	out := bufio.NewWriter(file)
	w.objects(func(object, parent string) { writeObject(out, object, parent) })
	for _, g := range w.grants {
		g.write(out)
	}
	writeObject(out, "user:service", "")
	grant{"user:service", "service", "site"}.write(out)
	for tenant := range clients {
		writeObject(out, ownerOf(tenant), "")
		grant{ownerOf(tenant), "owner", ref("organization", tenant)}.write(out)
	}
	check(out.Flush())
	check(file.Close())
}

// ownerOf has no digit in its ref, by which the users are told that the peers do not have.
func ownerOf(tenant int) string { return fmt.Sprintf("user:owner-%c", 'a'+tenant) }

func writeObject(out *bufio.Writer, object, parent string) {
	if parent == "" {
		fmt.Fprintf(out, `{"kind":"object","id":%q}`+"\n", object)
	} else {
		fmt.Fprintf(out, `{"kind":"object","id":%q,"parent":%q}`+"\n", object, parent)
	}
}

func (g grant) write(out *bufio.Writer) {
	fmt.Fprintf(out, `{"kind":"grant","subject":%q,"role":%q,"target":%q}`+"\n", g.subject, g.role, g.target)
}

// question is about a user and a document of the same organization.
type question struct {
	user, document int
	// operation is view or edit.
	operation string
}

// asker never asks the same question twice.
type asker struct {
	world  *world
	random *rand.Rand
	asked  map[question]bool
}

func (w *world) asker() *asker { return &asker{w, rand.New(rand.NewPCG(3, 4)), map[question]bool{}} }

// next returns questions that are new in the parts that keep leaves: a list ignores the user or the document.
func (a *asker) next(count int, keep func(question) question) []question {
	var questions []question
	for len(questions) < count {
		o := a.random.IntN(a.world.organizations)
		q := question{o*usersEach + a.random.IntN(usersEach), o*documentsEach + a.random.IntN(documentsEach), []string{"view", "edit"}[a.random.IntN(2)]}
		if !a.asked[keep(q)] {
			a.asked[keep(q)], questions = true, append(questions, q)
		}
	}
	return questions
}

func whole(q question) question      { return q }
func byUser(q question) question     { return question{q.user, -1, q.operation} }
func byDocument(q question) question { return question{-1, q.document, q.operation} }
