package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// system is a server that answers the three questions. Lists are whole.
type system interface {
	can(question) bool
	objects(question) []string
	subjects(question) []string
}

// site is a Canis database, and the server that runs on it.
type site struct {
	lab      *lab
	database string
	client
	pid  int
	stop func()
}

// load imports a data file, and returns the time that took and the most memory, in MiB.
func (s *site) load(file string) (time.Duration, float64) {
	cmd, start := s.lab.command("canis", "import", file, "--db", s.database), time.Now()
	check(cmd.Run())
	usage, _ := cmd.ProcessState.SysUsage().(*syscall.Rusage)
	return time.Since(start), float64(usage.Maxrss) / 1024
}

// serve starts a server with nothing in its memory, in place of any earlier one.
func (s *site) serve() {
	if s.stop != nil {
		s.stop()
	} else {
		s.token = s.newToken("user:service")
	}
	address := freeAddress()
	cmd := s.lab.command("canis", "serve", "--addr", address, "--db", s.database, "--log-level", "warn")
	s.stop = s.lab.start(cmd, address)
	s.url, s.pid = "http://"+address+"/graphql", cmd.Process.Pid
}

func (s *site) newToken(user string) string {
	return strings.TrimSpace(string(must(s.lab.command("canis", "token", "create", user, "--db", s.database).Output())))
}

// peakMemory is in MiB.
func (s *site) peakMemory() float64 {
	status := must(os.ReadFile(fmt.Sprintf("/proc/%d/status", s.pid)))
	return must(strconv.ParseFloat(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]), 64)) / 1024
}

// warm has the server meet every user and every document once, as one that has run for a while has.
func (s *site) warm(w *world) {
	new(sample).run(2, w.organizations, func(o int) {
		const documentsOfAUser = documentsEach / usersEach
		questions := make([]vars, documentsEach)
		for d := range questions {
			questions[d] = vars{"subject": ref("user", o*usersEach+d/documentsOfAUser), "anyOf": "project.view", "target": ref("document", o*documentsEach+d)}
		}
		// A batch about more than 8 subjects would leave their permissions out of the cache.
		for batch := range slices.Chunk(questions, 8*documentsOfAUser) {
			s.post(`query($q: [Question!]!) { canEach(questions: $q) }`, vars{"q": batch})
		}
	})
}

type vars = map[string]any

type client struct{ url, token string }

var httpClient = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 16, DisableCompression: true}, Timeout: time.Minute}

func (c client) post(query string, variables vars) []byte {
	body := must(json.Marshal(struct {
		Query     string `json:"query"`
		Variables vars   `json:"variables"`
	}{query, variables}))
	request := must(http.NewRequestWithContext(background, http.MethodPost, c.url, bytes.NewReader(body)))
	request.Header = http.Header{"Content-Type": {"application/json"}, "Authorization": {"Bearer " + c.token}}
	response, err := httpClient.Do(request)
	check(err)
	defer response.Body.Close()
	answer := must(io.ReadAll(response.Body))
	if !bytes.HasPrefix(answer, []byte(`{"data":`)) {
		panic(string(answer))
	}
	return answer
}

func (c client) can(q question) bool { return c.canAs(ref("user", q.user), q) }

func (c client) canAs(subject string, q question) bool {
	answer := c.post(`query($s: ID!, $p: [String!]!, $t: ID!) { can(subject: $s, anyOf: $p, target: $t) }`,
		vars{"s": subject, "p": []string{"document." + q.operation}, "t": ref("document", q.document)})
	return string(answer) == `{"data":{"can":true}}`
}

const (
	pageFields   = `{ nodes { id } pageInfo { hasNextPage endCursor } } }`
	objectsQuery = `query($of: ID!, $p: [String!]!, $first: Int, $after: String) {
		list: objects(subject: $of, anyOf: $p, type: "document", first: $first, after: $after) ` + pageFields
	subjectsQuery = `query($of: ID!, $p: [String!]!, $first: Int, $after: String) {
		list: subjects(target: $of, anyOf: $p, first: $first, after: $after) ` + pageFields
)

func (c client) page(query, of, operation string, first int, after *string) (refs []string, next *string) {
	var answer struct {
		Data struct {
			List struct {
				Nodes    []struct{ ID string }
				PageInfo struct {
					HasNextPage bool
					EndCursor   *string
				}
			}
		}
	}
	check(json.Unmarshal(c.post(query, vars{"of": of, "p": []string{"document." + operation}, "first": first, "after": after}), &answer))
	for _, node := range answer.Data.List.Nodes {
		refs = append(refs, node.ID)
	}
	if info := answer.Data.List.PageInfo; info.HasNextPage {
		next = info.EndCursor
	}
	return refs, next
}

func (c client) list(query, of, operation string) []string {
	all, next := c.page(query, of, operation, 1000, nil)
	for next != nil {
		var more []string
		more, next = c.page(query, of, operation, 1000, next)
		all = append(all, more...)
	}
	return all
}

func (c client) objects(q question) []string {
	return c.list(objectsQuery, ref("user", q.user), q.operation)
}

func (c client) subjects(q question) []string {
	return slices.DeleteFunc(c.list(subjectsQuery, ref("document", q.document), q.operation), func(ref string) bool {
		// The peers have no such users.
		return !strings.ContainsAny(ref, "0123456789")
	})
}

// churn grants and revokes at a steady rate until it is stopped. No question is about what it gives.
func (c client) churn(w *world, perSecond int) (stop func()) {
	done, stopped := make(chan struct{}), make(chan any)
	go func() {
		defer func() { stopped <- recover() }()
		ticker := time.NewTicker(time.Second / time.Duration(perSecond))
		defer ticker.Stop()
		for n := int(time.Now().Unix()) % 1000 * 2; ; n++ {
			o := n / 2 % w.organizations
			input := vars{"subject": ref("team", o*teamsEach+n/2%teamsEach), "permission": "project.view", "target": ref("project", o*projectsEach)}
			c.post(`mutation($i: GrantInput!) { `+[]string{"grant", "revoke"}[n%2]+`(input: $i) { changed } }`, vars{"i": input})
			select {
			case <-ticker.C:
			case <-done:
				return
			}
		}
	}()
	return func() {
		close(done)
		if cause := <-stopped; cause != nil {
			panic(cause)
		}
	}
}
