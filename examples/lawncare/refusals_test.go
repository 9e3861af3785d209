package lawncare_test

import (
	"fmt"
	"log/slog"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/testkit/apitest"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

type logged struct {
	mu    sync.Mutex
	lines []string
}

var timeAndLevel = regexp.MustCompile(`^time=\S+ level=WARN `)

func (l *logged) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.lines = append(l.lines, timeAndLevel.ReplaceAllString(strings.TrimSpace(string(line)), ""))
	return len(line), nil
}

// of lists the warnings of one request, sorted.
func (l *logged) of(client apitest.Client, query string) []string {
	l.mu.Lock()
	l.lines = nil
	l.mu.Unlock()
	client.With("X-Request-Id", "r1").Do(query)
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Sorted(slices.Values(l.lines))
}

func startLogging(t *testing.T, location string, logsDenials bool) (*site, *logged) {
	db, dialect, _ := testdb.Counted(t, location)
	log := &logged{}
	return startOn(t, db, dialect, func(config *canis.Config) {
		config.LogDenials, config.Logger = logsDenials, slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: slog.LevelWarn}))
	}), log
}

func TestDenialsAreLogged(t *testing.T) {
	seeded.Each(t, func(t *testing.T, location string) {
		quiet, silence := startLogging(t, location, false)
		if lines := silence.of(quiet.as("wes"), `mutation { completeJob(id: "edge") { id } }`); len(lines) > 0 {
			t.Errorf("the log is on by default: %q", lines)
		}

		s, log := startLogging(t, location, true)
		for _, c := range []struct {
			client      apitest.Client
			query, want string
		}{
			// Wes may not read that job, so his own error names no condition.
			{s.as("wes"), `mutation { completeJob(id: "edge") { id } }`, "user=user:wes field=Mutation.completeJob permission=job.complete target=job:edge condition=assigned"},
			{s.as("wes"), `mutation { completeJob(id: "a\" b=c") { id } }`, `user=user:wes field=Mutation.completeJob permission=job.complete target="job:a\" b=c"`},
			{s.as("wes"), `{ jobs(where: {id: "mow"}) { edges { node { cost } } } }`, "user=user:wes field=Job.cost permission=job.read_cost target=job:mow"},
			{s.as("wes").With("Canis-Denied", "extensions"), `{ jobs(where: {id: "mow"}) { edges { node { cost } } } }`, "user=user:wes field=Job.cost permission=job.read_cost target=job:mow"},
			{s.as("wes"), `{ jobs(where: {costGT: 1}) { totalCount } }`, "user=user:wes field=Query.jobs permission=job.read_cost"},
			{s.as("wes"), `{ metrics { paid } }`, "user=user:wes field=Query.metrics profile=staff"},
			{s.as("wes").With("Canis-Profile", "admin"), `{ viewer { id } }`, "user=user:wes profile=admin"},
			{s.as("wes").With("Canis-Profile", strings.Repeat("admin,", 9000)+"admin"), `{ viewer { id } }`, `user=user:wes reason="the request asks for a profile that the policy lacks"`},
			{s.anonymous(), `mutation { completeJob(id: "mow") { id } }`, `user="" field=Mutation.completeJob permission=job.complete target=job:mow`},
			{s.anonymous(), `mutation { switchProfile(profile: "admin") { id } }`, `user="" field=Mutation.switchProfile reason="sign in first"`},
			{s.manager("wes"), `mutation { grant(input: {subject: "user:wes", role: "owner", target: "organization:toms"}) { changed } }`,
				"user=user:wes field=Mutation.grant permission=grant.create target=organization:toms"},
			{s.as("wes"), `{ jobs { edges { node { title } } } }`, ""},
		} {
			want := ""
			if c.want != "" {
				want = "msg=denied request_id=r1 " + c.want
			}
			if got := strings.Join(log.of(c.client, c.query), "\n"); got != want {
				t.Errorf("%s\n got %s\nwant %s", c.query, got, want)
			}
		}
	})
}

func TestOneRequestLogsOnlySomeDenials(t *testing.T) {
	s, log := startLogging(t, seeded.SQLite(t), true)
	const cut = `msg="not all of this request's denials are logged" request_id=r1`
	var aliases strings.Builder
	for i := range 100 {
		fmt.Fprintf(&aliases, `a%d: completeJob(id: "edge") { id } `, i)
	}
	lines := log.of(s.as("wes"), "mutation { "+aliases.String()+` stopCampaign(id: "x") { id } }`)
	if len(lines) != 5 || lines[0] != cut || !strings.Contains(lines[4], "Mutation.stopCampaign") {
		t.Errorf("want three lines of one field, one of the other, and one that says so:\n%s", strings.Join(lines, "\n"))
	}

	aliases.Reset()
	for i := range 3 {
		for _, field := range strings.Fields("campaigns customers invoices jobs newsletters organizations referrals") {
			fmt.Fprintf(&aliases, "%s%d: %[1]s(where: {}) { totalCount } ", field, i)
		}
		fmt.Fprintf(&aliases, `metrics%d: metrics { paid } node%[1]d: node(id: "mow") { id } `, i)
	}
	if lines := log.of(s.anonymous(), "{"+aliases.String()+"}"); len(lines) != 21 || lines[0] != cut {
		t.Errorf("want 20 lines, and one that says so:\n%s", strings.Join(lines, "\n"))
	}
}

func TestSomebodyAsksWhyTheyWereRefused(t *testing.T) {
	seeded.Each(t, func(t *testing.T, location string) {
		s := start(t, location)
		const ended = `{"kind":"grant","subject":"user:wes","permission":"job.read_cost","target":"job:mow","expires":"2020-01-01T00:00:00Z"}
			{"kind":"grant","subject":"user:wes","role":"toms/bookkeeper","target":"organization:toms","expires":"2020-01-01T00:00:00Z"}
			{"kind":"object","id":"team:crew","parent":"organization:toms"}
			{"kind":"grant","subject":"user:wes","permission":"team.member","target":"team:crew","expires":"2020-01-01T00:00:00Z"}
			{"kind":"grant","subject":"team:crew","permission":"job.assign","target":"organization:toms"}`
		if err := s.Canis.Import(s.Canis.AsSystem(t.Context()), "ended.jsonl", strings.NewReader(ended)); err != nil {
			t.Fatal(err)
		}
		idOf := func(status string) string {
			return "invoice:" + s.as("ana").OK(`{ invoices(where: {status: ` + status + `}) { edges { node { id } } } }`).At("invoices.edges.node.id")[0]
		}
		const query = `query($p: String!, $t: ID!) { viewer { explain(permission: $p, target: $t) { allowed reasons { kind message condition profile ended } } } }`
		for _, c := range []struct{ user, permission, target, want string }{
			{"ana", "invoice.pay", idOf("SENT"), ""},
			{"ana", "invoice.pay", idOf("PAID"), "CONDITION due: this needs the permission invoice.pay, which you have only for those that await payment"},
			{"ana", "metrics.read", "organization:staff", "OTHER_PROFILE staff: you have metrics.read here only as Internal Staff"},
			{"wes", "job.read_cost", "job:mow", "NOT_GRANTED,EXPIRED 2020-01-01T00:00:00Z: none of your roles gives job.read_cost," +
				"a grant of yours that would give job.read_cost ended at 2020-01-01T00:00:00Z"},
			{"wes", "job.read_cost", "job:feed", "NOT_GRANTED : none of your roles gives job.read_cost"},
			{"ana", "job.read", "job:mow", "NOT_GRANTED : none of your roles gives job.read while you act as Client"},
			// He may not read the bookkeeper's role, so he cannot ask what it has.
			{"wes", "invoice.send", "anywhere", "NOT_GRANTED : none of your roles gives invoice.send"},
			// What a team that he has left may do is not his to know.
			{"wes", "job.assign", "job:mow", "NOT_GRANTED : none of your roles gives job.assign"},
			// A job that is not his, another business's, and one that is missing.
			{"wes", "job.complete", "job:edge", "ELSEWHERE : your roles give job.complete, but not on this target, or it does not exist"},
			{"wes", "job.complete", "job:hedge", "ELSEWHERE : your roles give job.complete, but not on this target, or it does not exist"},
			{"wes", "job.complete", "job:none", "ELSEWHERE : your roles give job.complete, but not on this target, or it does not exist"},
		} {
			for _, client := range []apitest.Client{s.as(c.user), s.manager(c.user)} {
				r := client.OK(query, apitest.Vars{"p": c.permission, "t": c.target})
				at := func(field string) string {
					return strings.Trim(strings.ReplaceAll(r.One("viewer.explain.reasons."+field), "null", ""), ",")
				}
				got := strings.TrimPrefix(at("kind")+" "+at("condition")+at("profile")+at("ended")+": "+at("message"), " : ")
				if got != c.want || r.One("viewer.explain.allowed") != fmt.Sprint(c.want == "") {
					t.Errorf("%s, %s on %s\n got %s\nwant %s", c.user, c.permission, c.target, r.Body, c.want)
				}
			}
		}
		s.grant("wes", "role.read organization:toms")
		if kinds := s.as("wes").OK(query, apitest.Vars{"p": "invoice.send", "t": "anywhere"}).One("viewer.explain.reasons.kind"); kinds != "NOT_GRANTED,EXPIRED" {
			t.Errorf("with role.read he is told %s", kinds)
		}
		s.as("wes").Fails(query, access.BadUserInput, `permission: unknown permission "job.raed"`, apitest.Vars{"p": "job.raed", "t": "job:mow"})
		s.as("wes").Fails(query, access.BadUserInput, "target: ", apitest.Vars{"p": "job.read", "t": "mow"})

		token := s.manager("ana").OK(`mutation { createToken(name: "narrow", permissions: ["invoice.read"]) { secret } }`).One("createToken.secret")
		s.anonymous().Bearer(token).Want(`{ viewer { explain(permission: "metrics.read", target: "organization:staff") { reasons { kind } } } }`,
			`{"viewer": {"explain": {"reasons": [{"kind": "LIMITED"}]}}}`)
	})
}
