package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
)

// trackerRequest is one row of the table.
type trackerRequest struct {
	// name is for flags and profiles.
	name, label, query string
	// variables takes the title that an update is to set.
	variables func(m member, title string) vars
	// tickets is how many an answer has.
	tickets int
	// statementsByHand is what the baseline must send. More would mean that Canis has a share in its time.
	statementsByHand int
}

func noVariables(member, string) vars { return nil }

var (
	pageRequest = trackerRequest{
		name: "page", label: "50 tickets", tickets: 50, statementsByHand: 2,
		query:     `{ tickets(first: 50, orderBy: {field: KEY}) { edges { node { id key title } } } }`,
		variables: noVariables,
	}
	nestedRequest = trackerRequest{
		name: "nested", label: "the same with the count, project and assignee", tickets: 50, statementsByHand: 5,
		query:     `{ tickets(first: 50, orderBy: {field: KEY}) { totalCount edges { node { id key title project { id name } assignee { id name } } } } }`,
		variables: noVariables,
	}
	nodeRequest = trackerRequest{
		name: "node", label: "one ticket by `node`", tickets: 1, statementsByHand: 2,
		query:     `query($id: ID!) { node(id: $id) { ... on Ticket { id key title } } }`,
		variables: func(m member, _ string) vars { return vars{"id": m.colleagues.globalID()} },
	}
	updateRequest = trackerRequest{
		name: "update", label: "`updateTicket`", tickets: 1, statementsByHand: 5,
		query:     `mutation($id: ID!, $title: String!) { updateTicket(id: $id, input: {title: $title}) { id key title } }`,
		variables: func(m member, title string) vars { return vars{"id": m.opened.globalID(), "title": title} },
	}
	trackerRequests = []trackerRequest{pageRequest, nestedRequest, nodeRequest, updateRequest}
)

// prepare does all that comes before a request, and returns the call that sends it and reads the response.
func (c contestant) prepare(r trackerRequest, m member, title string) func() []byte {
	if c.setViewer != nil {
		c.setViewer(m)
	}
	body := must(json.Marshal(vars{"query": r.query, "variables": r.variables(m, title)}))
	request := must(http.NewRequestWithContext(background, http.MethodPost, c.url+"?"+r.name, bytes.NewReader(body)))
	request.Header = http.Header{"Content-Type": {"application/json"}, "X-User": {m.id.String()}}
	return func() []byte {
		response, err := httpClient.Do(request)
		check(err)
		defer response.Body.Close()
		return must(io.ReadAll(response.Body))
	}
}

// call is prepare for a request that must succeed. Contestants share their rows, so each sets a title of its own.
func (c contestant) call(r trackerRequest, m member, round int) func() {
	send := c.prepare(r, m, fmt.Sprint("Title ", round, " by ", c.name))
	return func() { r.requireWhole(c, send()) }
}

// requireWhole stops at a response that has an error, or lacks a ticket.
func (r trackerRequest) requireWhole(c contestant, response []byte) {
	if !bytes.HasPrefix(response, []byte(`{"data":`)) || bytes.Count(response, []byte(`"key":`)) != r.tickets {
		panic(fmt.Sprintf("%s, %s: %s", c.name, r.name, response))
	}
}
