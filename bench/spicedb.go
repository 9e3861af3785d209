//go:build peers

package main

import (
	"errors"
	"flag"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	spice "github.com/authzed/authzed-go/proto/authzed/api/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
)

var spiceFlags = flag.String("spicedb-flags", "", "further flags for spicedb serve, with spaces between")

func init() { peerStarters = append(peerStarters, startSpiceDB) }

// SpiceDB is built outside this module, whose versions of their common libraries are OpenFGA's.
const spiceCommand = "github.com/authzed/spicedb/cmd/spicedb@v1.56.2"

// As OpenFGA's model does, the schema admits only the kinds of relationship that the world has.
const spiceSchema = `
definition user {}
definition team {
	relation member: user | team#member
}
definition organization {
	relation editor: user
}
definition project {
	relation parent: organization
	relation editor: team#member
	relation viewer: team#member
	permission edit = editor + parent->editor
	permission view = viewer + edit
}
definition document {
	relation parent: project
	relation editor: user
	relation viewer: user
	permission edit = editor + parent->edit
	permission view = viewer + editor + parent->view
}`

type spiceDB struct {
	client spice.PermissionsServiceClient
}

func startSpiceDB(l *lab, w *world) peer {
	progress("building spicedb")
	build := exec.CommandContext(background, "go", "install", "-tags", "memoryprotection", "-ldflags=-checklinkname=0", spiceCommand)
	build.Dir, build.Env, build.Stderr = l.folder, append(os.Environ(), "GOBIN="+l.folder), os.Stderr
	check(build.Run())
	common := []string{"--datastore-engine=postgres", "--datastore-conn-uri=" + l.database("spicedb"), "--log-level=error", "--skip-release-check"}
	check(l.command("spicedb", append([]string{"datastore", "migrate", "head"}, common...)...).Run())
	address := freeAddress()
	l.start(l.command("spicedb", slices.Concat([]string{
		"serve", "--grpc-addr=" + address, "--grpc-preshared-key=bench", "--telemetry-endpoint=", "--metrics-enabled=false",
		"--datastore-prometheus-metrics=false", "--datastore-disable-watch-support",
	}, common, strings.Fields(*spiceFlags))...), address)
	conn := must(grpc.NewClient(address, grpc.WithTransportCredentials(insecure.NewCredentials())))
	must(spice.NewSchemaServiceClient(conn).WriteSchema(signedIn, &spice.WriteSchemaRequest{Schema: spiceSchema}))
	s := &spiceDB{spice.NewPermissionsServiceClient(conn)}

	progress("loading SpiceDB")
	var relationships []*spice.Relationship
	for _, tuple := range tuplesOf(w) {
		relationships = append(relationships, relationshipOf(grant{tuple.GetUser(), tuple.GetRelation(), tuple.GetObject()}))
	}
	start := time.Now()
	stream := must(s.client.ImportBulkRelationships(signedIn))
	for batch := range slices.Chunk(relationships, 5000) {
		check(stream.Send(&spice.ImportBulkRelationshipsRequest{Relationships: batch}))
	}
	must(stream.CloseAndRecv())
	loadTime := time.Since(start)
	l.settle("spicedb")
	return peer{"SpiceDB", s, loadTime, s.write}
}

func spiceObject(ref string) *spice.ObjectReference {
	typ, id, _ := strings.Cut(ref, ":")
	return &spice.ObjectReference{ObjectType: typ, ObjectId: id}
}

func spiceSubject(subject string) *spice.SubjectReference {
	ref, relation, _ := strings.Cut(subject, "#")
	return &spice.SubjectReference{Object: spiceObject(ref), OptionalRelation: relation}
}

func relationshipOf(g grant) *spice.Relationship {
	return &spice.Relationship{Resource: spiceObject(g.target), Relation: g.role, Subject: spiceSubject(g.subject)}
}

func (s *spiceDB) write(g grant, revoke bool) {
	update := &spice.RelationshipUpdate{Operation: spice.RelationshipUpdate_OPERATION_CREATE, Relationship: relationshipOf(g)}
	if revoke {
		update.Operation = spice.RelationshipUpdate_OPERATION_DELETE
	}
	must(s.client.WriteRelationships(signedIn, &spice.WriteRelationshipsRequest{Updates: []*spice.RelationshipUpdate{update}}))
}

var fullyConsistent = &spice.Consistency{Requirement: &spice.Consistency_FullyConsistent{FullyConsistent: true}}

func (s *spiceDB) can(q question) bool {
	return must(s.client.CheckPermission(signedIn, &spice.CheckPermissionRequest{
		Consistency: fullyConsistent, Resource: spiceObject(ref("document", q.document)), Permission: q.operation, Subject: spiceSubject(ref("user", q.user)),
	})).GetPermissionship() == spice.CheckPermissionResponse_PERMISSIONSHIP_HAS_PERMISSION
}

func (s *spiceDB) objects(q question) []string {
	return receiveAll(must(s.client.LookupResources(signedIn, &spice.LookupResourcesRequest{
		Consistency: fullyConsistent, ResourceObjectType: "document", Permission: q.operation, Subject: spiceSubject(ref("user", q.user)),
	})), func(r *spice.LookupResourcesResponse) string { return "document:" + r.GetResourceObjectId() })
}

func (s *spiceDB) subjects(q question) []string {
	return receiveAll(must(s.client.LookupSubjects(signedIn, &spice.LookupSubjectsRequest{
		Consistency: fullyConsistent, Resource: spiceObject(ref("document", q.document)), Permission: q.operation, SubjectObjectType: "user",
	})), func(r *spice.LookupSubjectsResponse) string { return "user:" + r.GetSubject().GetSubjectObjectId() })
}

// receiveAll leaves out repeats, which SpiceDB sends for what it reaches in two ways.
func receiveAll[Response any](stream grpc.ServerStreamingClient[Response], refOf func(*Response) string) (refs []string) {
	for {
		response, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			slices.Sort(refs)
			return slices.Compact(refs)
		}
		refs = append(refs, refOf(must(response, err)))
	}
}
