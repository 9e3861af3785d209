//go:build peers

package main

import (
	"context"
	"flag"
	"slices"
	"strings"

	fga "github.com/openfga/api/proto/openfga/v1"
	"github.com/openfga/language/pkg/go/transformer"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
)

var experimentals = flag.String("openfga-experimentals", "enable-check-optimizations,pipeline_list_objects",
	"the experimental features of OpenFGA to turn on")

func init() { peerStarters = append(peerStarters, startOpenFGA) }

// The model admits only the kinds of tuple that the world has, so that OpenFGA looks for no others.
const openFGAModel = `model
  schema 1.1
type user
type team
  relations
    define member: [user, team#member]
type organization
  relations
    define editor: [user]
type project
  relations
    define parent: [organization]
    define editor: [team#member] or editor from parent
    define viewer: [team#member] or editor
type document
  relations
    define parent: [project]
    define editor: [user] or editor from parent
    define viewer: [user] or editor or viewer from parent
`

var relations = map[string]string{"view": "viewer", "edit": "editor"}

// openFGA is asked over gRPC, which is faster than its HTTP gateway.
type openFGA struct {
	client       fga.OpenFGAServiceClient
	store, model string
}

var signedIn = metadata.AppendToOutgoingContext(context.Background(), "authorization", "Bearer bench")

// tuplesInAWrite is OpenFGA's default. With 1,000, a write passes its deadline.
const tuplesInAWrite = 100

func startOpenFGA(l *lab, w *world) peer {
	l.build(".", "github.com/openfga/openfga/cmd/openfga", "openfga")
	datastore := []string{"--datastore-engine=postgres", "--datastore-uri=" + l.database("openfga"), "--log-level=error"}
	check(l.command("openfga", append([]string{"migrate"}, datastore...)...).Run())
	address := freeAddress()
	l.start(l.command("openfga", slices.Concat([]string{
		"run", "--grpc-addr=" + address, "--http-enabled=false", "--playground-enabled=false", "--metrics-enabled=false",
		"--trace-enabled=false", "--authn-method=preshared", "--authn-preshared-keys=bench",
		"--datastore-max-open-conns=40", "--datastore-min-open-conns=40", "--datastore-max-idle-conns=40",
		"--listObjects-max-results=0", "--listUsers-max-results=0",
		"--experimentals=" + *experimentals,
	}, datastore)...), address)
	conn := must(grpc.NewClient(address, grpc.WithTransportCredentials(insecure.NewCredentials())))
	o := &openFGA{client: fga.NewOpenFGAServiceClient(conn)}
	o.store = must(o.client.CreateStore(signedIn, &fga.CreateStoreRequest{Name: "bench"})).GetId()
	parsed := must(transformer.TransformDSLToProto(openFGAModel))
	o.model = must(o.client.WriteAuthorizationModel(signedIn, &fga.WriteAuthorizationModelRequest{
		StoreId: o.store, SchemaVersion: parsed.GetSchemaVersion(), TypeDefinitions: parsed.GetTypeDefinitions(),
	})).GetAuthorizationModelId()

	progress("loading OpenFGA")
	batches := slices.Collect(slices.Chunk(tuplesOf(w), tuplesInAWrite))
	var loading sample
	loading.run(4, len(batches), func(i int) {
		if i == len(batches)/20 {
			// Each write first looks for its tuples, by a plan that is poor until there are statistics.
			l.exec("openfga", "ANALYZE")
		}
		must(o.client.Write(signedIn, &fga.WriteRequest{
			StoreId: o.store, AuthorizationModelId: o.model, Writes: &fga.WriteRequestWrites{TupleKeys: batches[i]},
		}))
	})
	l.settle("openfga")
	return peer{"OpenFGA", o, loading.elapsed, o.write}
}

func tuplesOf(w *world) (tuples []*fga.TupleKey) {
	w.objects(func(object, parent string) {
		if parent != "" && !strings.HasPrefix(object, "team:") {
			tuples = append(tuples, &fga.TupleKey{User: parent, Relation: "parent", Object: object})
		}
	})
	for _, g := range w.grants {
		if strings.HasPrefix(g.subject, "team:") {
			g.subject += "#member"
		}
		tuples = append(tuples, &fga.TupleKey{User: g.subject, Relation: g.role, Object: g.target})
	}
	return tuples
}

func (o *openFGA) write(g grant, revoke bool) {
	request := &fga.WriteRequest{StoreId: o.store, AuthorizationModelId: o.model}
	if revoke {
		request.Deletes = &fga.WriteRequestDeletes{TupleKeys: []*fga.TupleKeyWithoutCondition{{User: g.subject, Relation: g.role, Object: g.target}}}
	} else {
		request.Writes = &fga.WriteRequestWrites{TupleKeys: []*fga.TupleKey{{User: g.subject, Relation: g.role, Object: g.target}}}
	}
	must(o.client.Write(signedIn, request))
}

const consistent = fga.ConsistencyPreference_HIGHER_CONSISTENCY

func (o *openFGA) can(q question) bool {
	return must(o.client.Check(signedIn, &fga.CheckRequest{
		StoreId: o.store, AuthorizationModelId: o.model, Consistency: consistent,
		TupleKey: &fga.CheckRequestTupleKey{User: ref("user", q.user), Relation: relations[q.operation], Object: ref("document", q.document)},
	})).GetAllowed()
}

func (o *openFGA) objects(q question) []string {
	return must(o.client.ListObjects(signedIn, &fga.ListObjectsRequest{
		StoreId: o.store, AuthorizationModelId: o.model, Consistency: consistent,
		User: ref("user", q.user), Relation: relations[q.operation], Type: "document",
	})).GetObjects()
}

func (o *openFGA) subjects(q question) (users []string) {
	typ, id, _ := strings.Cut(ref("document", q.document), ":")
	for _, user := range must(o.client.ListUsers(signedIn, &fga.ListUsersRequest{
		StoreId: o.store, AuthorizationModelId: o.model, Consistency: consistent,
		Object: &fga.Object{Type: typ, Id: id}, Relation: relations[q.operation], UserFilters: []*fga.UserTypeFilter{{Type: "user"}},
	})).GetUsers() {
		users = append(users, "user:"+user.GetObject().GetId())
	}
	return users
}
