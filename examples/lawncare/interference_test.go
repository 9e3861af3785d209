package lawncare_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/examples/lawncare/graph"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
)

const page = `{totalCount edges {cursor node {id}} pageInfo {hasNextPage hasPreviousPage startCursor endCursor}}`

// questions makes root fields from the schema, with values from the data that a viewer may not read.
type questions struct {
	*secrets
	schema *ast.Schema
	// hides has the ids of some hidden rows, to ask for and to try to change.
	hides []string
}

// literal is a value for a filter: the middle one of the secret values of its column, if there are any.
func (q questions) literal(t *table, filter *ast.FieldDefinition) string {
	var values, secret []any
	for _, r := range t.rows {
		for column, value := range r.columns {
			if value != nil && strings.HasPrefix(strings.ToLower(filter.Name), strings.ReplaceAll(column, "_", "")) {
				if values = append(values, value); slices.Contains(r.secret, column) {
					secret = append(secret, value)
				}
			}
		}
	}
	if len(secret) > 0 {
		values = secret
	}
	slices.SortFunc(values, func(a, b any) int { return strings.Compare(fmt.Sprintf("%40v", a), fmt.Sprintf("%40v", b)) })
	switch typ := q.schema.Types[filter.Type.Name()]; {
	case typ.Name == "Boolean":
		return "true"
	case typ.Kind == ast.Enum:
		return fmt.Sprint(values[len(values)/2])
	}
	return apitest.JSON(values[len(values)/2])
}

// filters uses every field of a type's where-input, or in brief one for each column and edge. Edges are followed to
// a depth.
func (q questions) filters(typ string, brief bool, depth int) (filters []string) {
	t := q.tables[slices.IndexFunc(q.tables, func(t *table) bool { return t.graphQL == typ })]
	for _, f := range q.schema.Types[typ+"WhereInput"].Fields {
		far, isEdge := strings.CutSuffix(f.Type.Name(), "WhereInput")
		switch {
		case far == typ:
		case isEdge && depth > 0:
			// Line items have no root field, so their filters are all used here.
			for _, inner := range q.filters(far, brief || far != "LineItem", depth-1) {
				filters = append(filters, fmt.Sprintf("{%s: %s}", f.Name, inner))
			}
		case !isEdge && (!brief || strings.HasSuffix(f.Name, "GTE") || strings.HasPrefix(f.Name, "has")):
			filters = append(filters, fmt.Sprintf("{%s: %s}", f.Name, q.literal(t, f)))
		}
	}
	return filters
}

func (q questions) orders(typ string) (orders []string) {
	for _, value := range q.schema.Types[typ+"OrderField"].EnumValues {
		orders = append(orders, "orderBy: {field: "+value.Name+"}", "orderBy: {field: "+value.Name+", direction: DESC}")
	}
	return orders
}

// connections yields the name and the node type of each connection among some fields.
func connections(def *ast.Definition) func(yield func(name, node string) bool) {
	return func(yield func(name, node string) bool) {
		for _, f := range def.Fields {
			if node, ok := strings.CutSuffix(f.Type.Name(), "Connection"); ok && !yield(f.Name, node) {
				return
			}
		}
	}
}

// selection takes every field of a type, and follows its edges to a depth.
func (q questions) selection(typ string, depth int) string {
	var fields []string
	for _, f := range q.schema.Types[typ].Fields {
		far := q.schema.Types[f.Type.Name()]
		switch node, isConnection := strings.CutSuffix(far.Name, "Connection"); {
		case far.IsLeafType() && len(f.Arguments) == 0:
			fields = append(fields, f.Name)
		case depth > 0 && isConnection:
			fields = append(fields, f.Name+"(first: 2) {totalCount edges {cursor node "+q.selection(node, depth-1)+"}}")
		case depth > 0 && len(f.Arguments) == 0:
			fields = append(fields, f.Name+" "+q.selection(far.Name, depth-1))
		}
	}
	return "{" + strings.Join(fields, " ") + "}"
}

func (q questions) rootFields() (fields []string) {
	add := func(format string, args ...any) { fields = append(fields, fmt.Sprintf(format, args...)) }
	for root, typ := range connections(q.schema.Query) {
		add("%s {totalCount}", root)
		add("%s {edges {node %s}}", root, q.selection(typ, 2))
		add("%s(first: -1) {totalCount}", root)
		for _, filter := range q.filters(typ, false, 1) {
			add("%s(first: 3, where: %s) %s", root, filter, page)
		}
		for _, filter := range q.filters(typ, true, 0) {
			add(`%s(where: {not: {or: [{id: "none"}, {and: [%s]}]}}) {totalCount}`, root, filter)
			add(`%s(where: {or: [%s, {not: %[2]s}]}) {totalCount}`, root, filter)
		}
		for edge, far := range connections(q.schema.Types[typ]) {
			arguments := q.orders(far)
			for _, filter := range q.filters(far, true, 0) {
				arguments = append(arguments, "where: "+filter)
			}
			for _, argument := range arguments {
				search := fmt.Sprintf("{node {%s(first: 2, %s) %s}}", edge, argument, page)
				add("%s {edges %s}", root, search)
			}
		}
	}
	add(`invoices {edges {node {viewerAccess {choices(attribute: "status")}}}}`)
	add(`campaigns {edges {node {viewerAccess {choices(attribute: "running")}}}}`)
	add(`customers(where: {hasInvoicesWith: {hasLineItemsWith: {amountGT: 10000}}}) %s`, page)
	add(`invoices(where: {hasCustomerWith: {hasOrganizationWith: {hasJobsWith: {costGT: 3000}}}}) %s`, page)
	for _, search := range []string{"where: {costGT: 10000}", "orderBy: {field: COST}"} {
		add(`jobs {edges {node {plain: organization {jobs(first: 1) %s} searched: organization {jobs(first: 1, %s) %[1]s}}}}`, page, search)
	}
	ids := append([]string{"added", "added-invoice0", "none", "j2-mulch", "t4-mowing"}, q.hides...)
	for _, t := range q.tables {
		for _, r := range []row{t.rows[0], t.rows[len(t.rows)/2], t.rows[len(t.rows)-1]} {
			ids = append(ids, r.id)
			add("node(id: %q) {... on %s %s}", r.id, t.graphQL, q.selection(t.graphQL, 1))
		}
	}
	add("nodes(ids: %s) {__typename id}", apitest.JSON(ids))
	return fields
}

// exchange is a root field, with its data and its errors.
type exchange struct{ field, answer string }

// ask sends root fields in one request, and sorts the errors, as those of concurrent fields come in any order.
func ask(client apitest.Client, fields ...string) (apitest.Response, []exchange) {
	var query strings.Builder
	for i, field := range fields {
		fmt.Fprintf(&query, "f%d: %s\n", i, field)
	}
	r := client.Do("{" + query.String() + "}")
	data, ok := r.Data.(map[string]any)
	if !ok || strings.Contains(r.Body, string(access.Internal)) {
		client.T.Fatalf("%s gave %s", &query, apitest.JSON(r.Errors))
	}
	exchanges := make([]exchange, len(fields))
	for i, field := range fields {
		var errs []string
		for _, err := range r.Errors {
			if err.Path[0] == fmt.Sprint("f", i) {
				errs = append(errs, apitest.JSON(err))
			}
		}
		slices.Sort(errs)
		exchanges[i] = exchange{field, fmt.Sprint(apitest.JSON(data[fmt.Sprint("f", i)]), errs)}
	}
	return r, exchanges
}

// transcript asks for some root fields, follows the cursors of every ordering both ways, and tries to change rows.
func (q questions) transcript(client apitest.Client, fields []string) (all []exchange) {
	for batch := range slices.Chunk(fields, 50) {
		_, exchanges := ask(client, batch...)
		all = append(all, exchanges...)
	}
	for root, typ := range connections(q.schema.Query) {
		for _, order := range q.orders(typ) {
			for _, way := range [][4]string{{"first", "after", "endCursor", "hasNextPage"}, {"last", "before", "startCursor", "hasPreviousPage"}} {
				for cursor, more, pages := "null", true, 0; more && pages < 4; pages++ {
					r, exchanges := ask(client, fmt.Sprintf("%s(%s: 3, %s: %s, %s) %s", root, way[0], way[1], cursor, order, page))
					all = append(all, exchanges...)
					cursor, more = apitest.JSON(r.One("f0.pageInfo."+way[2])), r.One("f0.pageInfo."+way[3]) == "true"
				}
			}
		}
	}
	mutations := []string{
		`payInvoice(id: "j16")`, `sendInvoice(id: "j16")`, `completeJob(id: "added-job0")`, `postAd(input: {organizationID: "greenseed", headline: "New"})`,
	}
	for _, id := range q.hides {
		for _, name := range []string{"payInvoice", "completeJob", "stopCampaign"} {
			mutations = append(mutations, fmt.Sprintf("%s(id: %q)", name, id))
		}
	}
	for _, mutation := range mutations {
		all = append(all, exchange{mutation, client.Do("mutation {" + mutation + " {id}}").Body})
	}
	return all
}

func TestHiddenDataChangesNoResponse(t *testing.T) {
	t.Parallel()
	for name, viewer := range map[string]struct {
		user, profile string
		grants        []string
		// sees is an id that must be among the answers, so that they cannot be the same by being empty.
		sees string
		// hides has rows that only a condition hides.
		hides []string
	}{
		"client":         {user: "ana", profile: "client", sees: "j5-mulch", hides: []string{"j17", "j17-mulch", "t21", "frost"}},
		"owner":          {user: "tom", profile: "admin", sees: "t2-mowing", hides: []string{"frost"}},
		"worker":         {user: "wes", profile: "worker", sees: "mow", hides: []string{"aerate", "edge"}},
		"association":    {user: "ana", profile: "hoa_rep", sees: "jacks-holt", hides: []string{"toms-diaz", "jacks-frey"}},
		"no credentials": {sees: "shade", hides: []string{"frost", "moss"}},
		"costs in one business of two": {user: "wes", profile: "worker", sees: "hedge", grants: []string{
			"job.read organization:jacks", "job.read_cost organization:toms", "referral.read organization:meadows",
			"organization.read organization:toms", "organization.read organization:jacks", "organization.read organization:meadows",
		}},
		"scattered rows": {user: "nobody", sees: "t2-mowing", grants: []string{
			"organization.read organization:toms", "customer.read customer:toms-ana", "customer.read customer:toms-ben", "customer.read customer:jacks-holt",
			"invoice.read customer:toms-ben", "invoice.read invoice:t1", "invoice.read invoice:t3", "invoice.read invoice:j2",
			"line_item.read invoice:t2", "line_item.read line_item:j2-mulch", "line_item.read line_item:t4-mowing",
			"job.read job:mow", "job.read job:plant", "job.read_cost organization:*",
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			seeded.Alternately(t, len(name), func(t *testing.T, location string) {
				s := start(t, location)
				s.grant(viewer.user, viewer.grants...)
				s.exec(`UPDATE customers SET association_id = 'staff' WHERE id = 'jacks-frey'`) // A second neighbourhood.
				client := s.anonymous()
				if viewer.user != "" {
					client = s.as(viewer.user).With("Canis-Profile", viewer.profile)
				}
				q := questions{s.secretsFrom(viewer.user, viewer.profile), graph.Schema(s.Client, s.Canis).Schema(), viewer.hides}
				for _, id := range viewer.hides {
					if !q.isHidden(id) {
						t.Fatalf("%s is not hidden", id)
					}
				}
				fields := q.rootFields()
				before := q.transcript(client, fields)
				if !slices.ContainsFunc(before, func(e exchange) bool { return strings.Contains(e.answer, `"id":"`+viewer.sees+`"`) }) {
					t.Fatalf("none of %d answers has %s", len(before), viewer.sees)
				}
				for _, change := range []func(){q.alterAndAdd, q.deleteHidden} {
					whole := s.everything()
					if change(); s.everything() == whole {
						t.Fatal("the data has not changed")
					}
					for i, after := range q.transcript(client, fields) {
						if after != before[i] {
							t.Fatalf("%s\nbefore: %s\n after: %s", after.field, before[i].answer, after.answer)
						}
					}
				}
				t.Logf("%d answers stayed the same", len(before))
			})
		})
	}
}
