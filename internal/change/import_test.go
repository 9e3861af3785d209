package change_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/change"
	"github.com/canis-graphql/canis/internal/testkit/testdb"
)

func shuffledLines(seed uint64, lines []string) []string {
	lines = slices.Clone(lines)
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
	return lines
}

func TestImportTakesAnyOrder(t *testing.T) {
	eachImportSite(t, func(t *testing.T, s importSite) {
		s.holds("audit", "revision 1, 13 audit entries")
		want := s.contents()
		for seed := range uint64(2) {
			location := testdb.SQLite
			if strings.HasSuffix(t.Name(), "postgres") {
				location = testdb.Postgres
			}
			other := importSite{testdb.Engine(t, location(t), s.Store.Policy()), t}
			other.accepts(shuffledLines(seed, slices.Concat(importWorld, importWorld))...)
			other.holds("", want...)
		}
	})
}

func TestImportIsOnlyForTheSystem(t *testing.T) {
	eachImportSite(t, func(t *testing.T, s importSite) {
		_, err := change.Do(t.Context(), s.Engine, change.Actor{Subject: "user:ana"}, func(c *change.Change) error {
			return c.Import(t.Context(), dataFile(`object id=user:new`))
		})
		if access.CodeOf(err) != access.Forbidden {
			t.Error(err)
		}
	})
}

func TestImportKeepsWhatIsLeftOutAndClearsNull(t *testing.T) {
	eachImportSite(t, func(_ *testing.T, s importSite) {
		s.accepts(`object id=user:ana name=Anna`, `object id=organization:sub name=Sub`)
		s.holds(`"user:ana"`, `{"id":"user:ana","name":"Anna","email":"ana@example.com","profile":"client","service":true}`)
		s.holds(`:sub"`, `{"id":"organization:sub","parent":"organization:a","name":"Sub","profiles":["client","staff"]}`)
		s.accepts(`object id=user:ana name=null email=null profile=null service=null`, `object id=organization:sub parent=null profiles=null`)
		s.holds(`"user:ana"`, `{"id":"user:ana"}`)
		s.holds(`:sub"`, `{"id":"organization:sub","name":"Sub"}`)
		s.accepts(`grant subject=user:bob role=reader target=folder:low expires=2040-01-01`)
		s.holds("bob reader", `user:bob reader on folder:low in "organization:a" until 2040`)
	})
}

func TestImportReportsEveryFaultAndNoEcho(t *testing.T) {
	eachImportSite(t, func(_ *testing.T, s importSite) {
		s.refuses(
			`object id=user:fine`,
			`object id=foldr:x ! "folder"?`,
			`object id=folder:lost parent=folder:tpo ! "folder:top"?`,
			`object id=user:x email=nope profile=staf ! not an address ! "staff"?`,
			`object id=user:y parent=organization:a ! cannot lie below`,
			`object id=user:fine name=Other ! also given, differently, at f:1`,
			`role permissions=[] id= ! not a valid role name`,
			`grant subject=user:anna permission=folder.read target=folder:lw ! "user:ana"? ! "folder:low"?`,
			`grant subject=user:fin permission=folder.raed target=foldr:x ! "folder.read"? ! "folder"? ! "user:fine"?`,
			`grant subject=user:ana role=aa/editor target=folder:low ! "a/editor"?`,
			`grant subject=user:ana role=raeder target=folder:lw ! "reader"? ! "folder:low"?`,
			`grant subject=user:ana role=folder.read target=site ! is a permission`,
			`grant subject=user:\u0000 target=site ! control character ! exactly one`,
			`grant subject=user:ana role=reader target=site`,
			`grant subject=user:ana role=reader target=site expires=2040-01-01 ! another expiry, at f:14`,
		)
		s.refuses(
			`object id=organization:c profiles=[clint] ! "client"?`,
			`{"kind":"object","id":"organization:d",} ! not one JSON value`,
			`objet id=user:e ! "object"?`,
			"object id=user:f name=Jos\xe9 ! not valid UTF-8",
			`object id=folder:g parnt=organization:a ! "parent"?`,
			`object id=folder:c parent=organization:c`,
			`object id=folder:d parent=organization:d`,
			`role id=c/r profile=client permissions=[]`,
			`role id=d/r profile=client permissions=[]`,
			`grant subject=user:e role=c/r target=folder:c`,
			`grant subject=user:f role=d/r target=folder:d`,
			`grant subject=user:f role=a/editor target=folder:g`,
			`grant subject=user:anna role=raeder target=folder:c ! "user:ana"? ! "reader"?`,
		)
	})
}

func TestImportKeepsEmailsUnique(t *testing.T) {
	eachImportSite(t, func(t *testing.T, s importSite) {
		s.refuses(`object id=user:new email=ANA@example.com ! another user has`)
		s.refuses(`object id=user:c email=c@example.com`, `object id=user:d email=C@example.com profile=x ! unknown profile ! also given to user:c`)
		// Bob's old address goes to another although his new one is refused.
		s.refuses(`object id=user:new email=bob@example.com`, `object id=user:bob email=ana@example.com ! another user has`)
		s.refuses(`object id=user:new email=bob@example.com`, `object id=user:bob email=bad ! not an address`)
		if got := s.accepts(`object id=user:ana email=Bob@example.com`, `object id=user:bob email=ana@example.com`); got != "map[object.update:2]" {
			t.Error(got)
		}
		s.accepts(`object id=user:new email=bob@example.com`, `object id=user:ana email=null`)
		s.holds("@", `{"id":"user:bob","email":"ana@example.com"}`, `{"id":"user:new","email":"bob@example.com"}`)
	})
}

func TestImportAppliesTheRulesOfProfilesAndRoles(t *testing.T) {
	eachImportSite(t, func(_ *testing.T, s importSite) {
		s.accepts(`object id=organization:n2 parent=organization:n1`, `object id=organization:n1 parent=organization:b`,
			`object id=organization:n3 parent=organization:b profiles=[]`)
		s.holds(`"id":"organization:n`, `{"id":"organization:n1","parent":"organization:b","profiles":["staff"]}`,
			`{"id":"organization:n2","parent":"organization:n1","profiles":["staff"]}`, `{"id":"organization:n3","parent":"organization:b"}`)
		s.refuses(`object id=organization:a profiles=[] ! client cannot be removed ! staff cannot be removed`)
		// A move does not get round the rule by deleting the grants that use the profile.
		s.refuses(`object id=organization:a parent=organization:b profiles=[staff] ! client cannot be removed`)
		s.refuses(
			`role id=reader permissions=[] ! built-in`,
			`role id=a/plain permissions=[] ! must name a profile`,
			`role id=a/wide profile=client permissions=[folder.edit,folder.*] ! wildcards ! may not hold folder.edit`,
			`role id=b/r profile=client permissions=[] ! not among the applicable`,
			`role id=bb/r profile=staff permissions=[] ! "organization:b"?`,
			`role id=nothing scope=folder permissions=[] ! never change`,
			`role id=twice permissions=[]`,
			`role id=twice permissions=[folder.read] ! also given, differently`,
			`grant subject=user:ana role=a/editor target=organization:a ! has the scope folder`,
			`grant subject=user:ana role=a/editor target=folder:* ! only at or below organization:a`,
			`grant subject=user:ana role=guest target=organization:b ! not among the applicable`,
		)
		s.accepts(`object id=organization:sub profiles=[staff]`, `role id=a/editor label=E profile=staff scope=folder permissions=[folder.read]`)
		s.holds(`"a/editor"`, `{"id":"a/editor","label":"E","profile":"staff","scope":"folder","permissions":["folder.read"]}`)
	})
}

func TestImportMovesAndMendsGrants(t *testing.T) {
	eachImportSite(t, func(t *testing.T, s importSite) {
		s.accepts(`object id=folder:top parent=organization:sub`)
		s.holds("user:ana ", `user:ana a/editor on folder:low in "organization:sub" until 1`, `user:ana guest on folder:low in "organization:sub" until 1`)
		s.refuses(`object id=folder:top parent=organization:b`, `grant subject=user:ana role=a/editor target=folder:low ! only at or below`)
		s.refuses(`object id=folder:top parent=organization:b`, `object id=organization:sub profiles=[]`, `object id=x ! not the ref`)
		s.accepts(`object id=organization:sub parent=null`)
		s.holds("user:ana ", `user:ana guest on folder:low in "organization:sub" until 1`)
		// Each of the two organizations gets an entry for the move, which counts once.
		if got := s.accepts(`object id=folder:top parent=organization:b`); got != "map[grant.delete:1 grant.move:2 object.move:1]" {
			t.Error(got)
		}
		s.holds(" on ", `user:bob reader on folder:low in "organization:b" until 2001`, `user:bob folder.edit on folder:top in "organization:b" until 1`)
		s.accepts(`object id=folder:top parent=folder:low`, `object id=folder:low parent=null`)
		s.holds(" on ", `user:bob reader on folder:low in "" until 2001`, `user:bob folder.edit on folder:top in "" until 1`)
	})
}

func TestImportRefusesCyclesAndDepth(t *testing.T) {
	eachImportSite(t, func(_ *testing.T, s importSite) {
		s.refuses(
			`object id=folder:child parent=folder:y`,
			`object id=folder:x parent=folder:y ! below itself`,
			`object id=folder:y parent=folder:x`,
			`object id=folder:self parent=folder:self ! below itself`,
			`object id=folder:grandchild parent=folder:orphan`,
			`object id=folder:orphan parent=folder:gone ! does not exist`,
		)
		s.refuses(`object id=folder:top parent=folder:low ! below itself`)
		s.refuses(`object id=folder:low name=Low`, `object id=folder:top parent=folder:low ! below itself`)
		s.refuses(
			`object id=folder:8 parent=folder:7`, `object id=folder:7 parent=folder:6 ! limit of 6`,
			`object id=folder:6 parent=folder:5`, `object id=folder:5 parent=folder:4`, `object id=folder:4 parent=folder:low`,
		)
		s.accepts(`object id=folder:6 parent=folder:5`, `object id=folder:5 parent=folder:4`, `object id=folder:4 parent=folder:low`)
		s.refuses(`object id=organization:b parent=organization:a`, `object id=folder:6 name=Six`,
			`object id=folder:top parent=organization:sub ! limit of 6`)
		// What is already deeper than a lowered limit can still be renamed.
		s.MaxDepth = 2
		s.accepts(`object id=folder:6 parent=folder:5 name=Six`)
	})
}

// TestImportStoresATreeExactlyWhenItIsOne compares random files with a plain walk up a map.
func TestImportStoresATreeExactlyWhenItIsOne(t *testing.T) {
	eachImportSite(t, func(t *testing.T, s importSite) {
		s.MaxDepth = 3
		random, stored, accepted := rand.New(rand.NewPCG(1, 2)), map[int]int{}, 0
		const rounds, folders = 150, 7
		for range rounds {
			var lines []string
			parents := maps.Clone(stored) // 0 is the site.
			for _, i := range random.Perm(folders)[:1+random.IntN(3)] {
				parents[i+1] = random.IntN(folders + 1)
				line := fmt.Sprintf("object id=folder:r%d parent=folder:r%d", i+1, parents[i+1])
				lines = append(lines, strings.Replace(line, "folder:r0", "null", 1))
			}
			valid := true
			for id := range parents {
				for depth := 1; id != 0 && valid; depth++ {
					parent, exists := parents[id]
					id, valid = parent, exists && depth <= s.MaxDepth
				}
			}
			if _, err := s.load(dataFile(lines...)); (err == nil) != valid || access.CodeOf(err) == access.Internal {
				t.Fatalf("%q over %v: got %v", lines, stored, err)
			}
			if valid {
				stored, accepted = parents, accepted+1
			}
			var want []string
			for id := 1; id <= folders; id++ {
				if parent, exists := stored[id]; exists {
					line := fmt.Sprintf(`{"id":"folder:r%d","parent":"folder:r%d"}`, id, parent)
					want = append(want, strings.Replace(line, `,"parent":"folder:r0"`, "", 1))
				}
			}
			s.holds("folder:r", want...)
		}
		if accepted < 10 || accepted > rounds-10 {
			t.Errorf("%d of %d files were trees, which tests too little", accepted, rounds)
		}
	})
}

func TestImportSpansChunks(t *testing.T) {
	const count = 5010
	lines := slices.Repeat([]string{`object id=organization:big profiles=[client]`}, 2)
	for i := range count {
		lines = append(lines, fmt.Sprintf("object id=organization:n%d parent=organization:big", i),
			fmt.Sprintf("grant subject=user:bob role=guest target=organization:n%d", i))
	}
	lines = shuffledLines(1, lines)
	eachImportSite(t, func(t *testing.T, s importSite) {
		before := s.contents()
		_, err := s.load(dataFile(append(slices.Clone(lines), `grant subject=user:bob role=guest target=organization:b`)...))
		if want := fmt.Sprintf("f:%d: role:", len(lines)+1); !strings.HasPrefix(fmt.Sprint(err), want) || !slices.Equal(s.contents(), before) {
			t.Fatalf("a fault on the last line gave %v", err)
		}
		file, done := dataFile(lines...), 0
		file.Progress = func(now int) { done = now }
		if _, err := s.load(file); err != nil || done != file.Len() {
			t.Fatalf("%d of %d done: %v", done, file.Len(), err)
		}
		if got, want := len(s.contents())-len(before), 2*count+1; got != want {
			t.Errorf("stored %d records, want %d", got, want)
		}
		if again, err := s.load(file); err != nil || again.Changed() {
			t.Errorf("a repeat gave %v, %v", again.Actions, err)
		}
	})
}
