package main

import (
	"bytes"
	"fmt"
)

// requireEqual stops unless the contestants give each member the same response, byte for byte.
func (w trackerWorld) requireEqual(contestants []contestant, r trackerRequest, members []member) {
	for _, m := range members {
		var first []byte
		for _, c := range contestants {
			response := w.respond(c, r, m)
			if first == nil {
				first = response
			}
			if !bytes.Equal(response, first) {
				panic(fmt.Sprintf("the responses to %s differ for %s:\n%s: %s\n%s: %s", r.name, m.id, contestants[0].name, first, c.name, response))
			}
		}
	}
}

// respond returns a whole response. For an update, it also checks that this contestant has stored the title.
func (w trackerWorld) respond(c contestant, r trackerRequest, m member) []byte {
	const title = "Mend the header"
	updates := r.name == updateRequest.name
	if updates {
		w.setTitle(m.opened, "Mend the footer")
	}
	response := c.prepare(r, m, title)()
	r.requireWhole(c, response)
	if updates && w.title(m.opened) != title {
		panic(c.name + " did not store a title")
	}
	return response
}

// searchRequest is not timed. It asks a list for the ticket that nodeRequest names.
var searchRequest = trackerRequest{
	name:      "search",
	query:     `query($key: String!) { tickets(first: 50, where: {key: $key}) { edges { node { key } } } }`,
	variables: func(m member, _ string) vars { return vars{"key": m.colleagues.key} },
}

// requireTenantsApart stops unless each contestant lets a member list, read and change their own ticket, and does none of
// that for another tenant's.
func (w trackerWorld) requireTenantsApart(contestants []contestant, m member) {
	for _, c := range contestants {
		for _, r := range []trackerRequest{searchRequest, nodeRequest, updateRequest} {
			if !w.reaches(c, r, m, m.opened) {
				panic(fmt.Sprintf("%s, %s: %s does not reach their own ticket", c.name, r.name, m.id))
			}
			if w.reaches(c, r, m, m.foreign) {
				panic(fmt.Sprintf("%s, %s: %s reaches another tenant's ticket", c.name, r.name, m.id))
			}
		}
	}
}

// reaches aims a member's request at a ticket, and reports whether it has shown or changed that.
func (w trackerWorld) reaches(c contestant, r trackerRequest, m member, t trackerTicket) bool {
	const title = "Mend the footer"
	w.setTitle(t, title)
	m.opened, m.colleagues = t, t
	response := c.prepare(r, m, "Changed")()
	return bytes.Contains(response, []byte(t.key)) || w.title(t) != title
}
