package server_test

import (
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func TestMain(m *testing.M) { testdb.Main(m) }

type vars = apitest.Vars

const policy = `
version: 1
objects:
  job: {parent: organization, operations: [read, assign, complete]}
profiles:
  admin: {permissions: [organization.read, user.read, job.*]}
  worker: {permissions: [job.*]}
`

// Ana sees Ben as a member of Acme, but not his address.
const world = `
{"kind":"object","id":"organization:acme","profiles":["admin","worker"]}
{"kind":"object","id":"team:crew","parent":"organization:acme"}
{"kind":"object","id":"user:ana","profile":"admin"}
{"kind":"object","id":"user:ben","email":"ben@example.com"}
{"kind":"role","id":"acme/clerk","profile":"admin","permissions":["organization.read","user.read"]}
{"kind":"role","id":"acme/hand","profile":"worker","permissions":["job.read"]}
{"kind":"grant","subject":"user:ana","role":"acme/clerk","target":"organization:acme"}
{"kind":"grant","subject":"user:ana","role":"acme/hand","target":"organization:acme"}
{"kind":"grant","subject":"user:ben","role":"acme/hand","target":"organization:acme"}
{"kind":"grant","subject":"team:crew","permission":"job.complete","target":"organization:acme"}
`

const (
	whoAmI   = `{ viewer { id } }`
	emails   = `{ organization(id: "organization:acme") { members { nodes { email } } } }`
	toWorker = `mutation { switchProfile(profile: "worker") { id } }`
)

func start(t *testing.T, location string, config canis.Config) *apitest.Site {
	t.Helper()
	config.Policy = apitest.Policy(t, policy)
	site := apitest.Start(t, location, config)
	site.Import(world)
	return site
}

func onSQLite(t *testing.T, config canis.Config) *apitest.Site {
	t.Helper()
	return start(t, testdb.SQLite(t), config)
}
