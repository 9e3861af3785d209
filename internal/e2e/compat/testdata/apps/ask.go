// This program prints what the lawn-care app answers to each of its people.
package main

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"

	_ "github.com/lib/pq"
	_ "modernc.org/sqlite"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/examples/lawncare"
)

var queries = []string{
	`{ viewer { profile { name } permissions { anywhere } unavailableFields } }`,
	`{ organizations { totalCount edges { node { id viewerAccess { permissions hiddenFields } } } } }`,
	`{ invoices(first: 4) { totalCount edges { node { id status customer { id } lineItems { id } } } } }`,
	`{ invoices(where: {hasCustomerWith: {hasOrganizationWith: {id: "jacks"}}}) { totalCount } customers { totalCount } }`,
	`{ jobs { edges { node { id cost } } } }`,
	`{ jobs(where: {costGT: 3000}) { totalCount } }`,
	`{ campaigns { edges { node { id budget } } } newsletters { totalCount } referrals { totalCount } metrics { organizations } }`,
	`{ a: node(id: "t1") { id } b: node(id: "j2") { id } c: node(id: "mow") { id } }`,
	`mutation { completeJob(id: "mow") { id } }`,
	`mutation { payInvoice(id: "j2") { status } }`,
	`mutation { publishNewsletter(input: {organizationID: "toms", subject: "News", body: "None"}) { subject } }`,
}

func main() {
	ctx := context.Background()
	db, err := sql.Open(os.Args[1], os.Args[2])
	check(err)
	app, err := lawncare.Open(ctx, canis.Config{
		DB: db, Dialect: strings.Replace(os.Args[1], "sqlite", "sqlite3", 1), Logger: slog.New(slog.DiscardHandler),
		Authenticate: func(r *http.Request) (*canis.Identity, error) {
			if user := r.Header.Get("User"); user != "" {
				return &canis.Identity{UserID: user}, nil
			}
			return nil, nil
		},
	})
	check(err)
	check(app.Seed(ctx))
	for _, user := range []string{"", "nobody", "ivy", "wes", "ben", "ana", "bea", "hal", "gil", "sam", "jack", "tom", "operator"} {
		for _, query := range queries {
			body, _ := json.Marshal(map[string]string{"query": query})
			request, recorder := httptest.NewRequest("POST", "/lawncare/graphql", strings.NewReader(string(body))), httptest.NewRecorder()
			request.Header.Set("Content-Type", "application/json")
			request.Header.Set("User", user)
			app.ServeHTTP(recorder, request)
			var response struct {
				Data   json.RawMessage
				Errors []struct{ Extensions json.RawMessage }
			}
			check(json.Unmarshal(recorder.Body.Bytes(), &response))
			var refusals []string
			for _, err := range response.Errors {
				refusals = append(refusals, string(err.Extensions))
			}
			slices.Sort(refusals)
			fmt.Printf("%s %.30s: %s %s\n", user, query, response.Data, refusals)
		}
	}
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}
