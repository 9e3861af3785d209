package together_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
)

// checkReasons asks viewer.explain. Of a target that the caller may not read, it must say what it says of a missing one.
func checkReasons(v *visit) {
	for range 8 {
		q := v.drawAnyQuestion()
		permission, fields := q.anyOf[0], "{ allowed reasons { kind message condition request profile ended } }"
		v.ask(fmt.Sprintf("viewer { real: explain(permission: %q, target: %q) %s missing: explain(permission: %[1]q, target: %[4]q) %[3]s }",
			permission, q.target, fields, typeOf(q.target)+":404"), func(a answer) {
			v.want(a.question, a.one("real.allowed"), func(r *reference, me asker) any { return r.can(me, permission, q.target) })
			if a.text("real.allowed") == "false" {
				v.checkReasonsOf(a, permission, q.target)
			}
		})
	}
	v.send(canisPath)
}

func (v *visit) checkReasonsOf(a answer, permission, target string) {
	r, me, kinds := v.reference, v.me(), a.texts("real.reasons.kind")
	isLimited := me.isViewed || me.permissions != "" || me.organization != "" || me.profile != "" && (me.hasToken || me.hasKey)
	v.want("the other profiles in "+a.question, a.texts("real.reasons.profile"), func(r *reference, me asker) any {
		return filter(r.availableProfiles(me.subject), func(profile string) bool {
			me.profile = profile
			return !isLimited && r.can(me, permission, target)
		})
	})
	reading := []string{typeOf(target) + ".read"}
	if !v.world.inApp && slices.Contains([]string{"folder", "share"}, typeOf(target)) {
		reading = append(reading, "resource.read")
	}
	hasEnded := func(g grant) bool { return g.subject == me.subject && g.expired }
	switch mayRead := r.canAny(me, reading, target); {
	case len(kinds) == 0, slices.Contains(kinds, "EXPIRED") && (isLimited || !slices.ContainsFunc(r.grants, hasEnded)):
		v.fail("%s\ngives no reason, or an end that the caller has not had: %v", a.question, a.value)
	case slices.Contains(kinds, "NOT_GRANTED") && len(r.formsOn(me, permission, anywhere)) > 0:
		v.fail("%s\nsays that no role gives what one does: %v", a.question, a.value)
	case mayRead && slices.Contains(kinds, "CONDITION") != r.lacksOnlyByCondition(me, permission, target):
		v.fail("%s\nis wrong about whether a condition is the cause: %v", a.question, a.value)
	case mayRead:
		v.noteIf(slices.Contains(kinds, "CONDITION"), conditionExplained)
	case !slices.Contains(kinds, "OTHER_PROFILE"):
		v.noteIf(r.exists(target) && r.lacksOnlyByCondition(me, permission, target), conditionKeptQuiet)
		if a.text("real") != a.text("missing") {
			v.fail("%s\ntells a hidden target from a missing one: %v", a.question, a.value)
		}
	}
}

// siteLog keeps the denials of each request. It fails the test at an error: Canis only logs some, such as those of report-only mode.
type siteLog struct {
	t       *testing.T
	mu      sync.Mutex
	denials map[string][]logLine
}

type logLine struct {
	Level, Msg, User, Field, Permission, Target, Condition string
	RequestID                                              string `json:"request_id"`
	ViewingAs                                              string `json:"viewing_as"`
}

func (l *siteLog) Write(text []byte) (int, error) {
	var line logLine
	if err := json.Unmarshal(text, &line); err != nil || line.Level == "ERROR" || strings.Contains(line.Msg, "could not be found") {
		l.t.Errorf("Canis logged %s", text)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if line.Msg == "denied" {
		l.denials[line.RequestID] = append(l.denials[line.RequestID], line)
	}
	return len(text), nil
}

func (l *siteLog) take(requestID string) []logLine {
	l.mu.Lock()
	defer l.mu.Unlock()
	defer clear(l.denials)
	return l.denials[requestID]
}

// checkDenialLog asks for a root field, and for rows that the resolver does not filter, with a guarded field.
func checkDenialLog(v *visit) {
	r, me, folder := v.reference, v.me(), pick(v.dice, v.world.refs("folder")...)
	query := fmt.Sprintf("{ mayUpdateFolder(id: %q) %s(asSystem: true) { id size } }", idOf(folder), entityOf("folder").field)
	response := v.site.client(v.number, appPath).With("X-Request-Id", "logged").Do(query)
	lines := v.site.log.take("logged")
	if !v.world.logsDenials {
		v.want("the lines of a log that is off", len(lines), func(*reference, asker) any { return 0 })
		return
	}
	isAboutRoot := func(line logLine) bool { return line.Field == "Query.mayUpdateFolder" && line.Target == folder }
	v.want("whether "+query+" logs its root field", slices.ContainsFunc(lines, isAboutRoot), func(r *reference, me asker) any {
		return !slices.Contains(r.reportOnly, "folder") && !r.passesDirective(me, "folder.update", folder)
	})
	if len(response.Errors) > 0 && len(lines) == 0 {
		v.fail("%s\nlogs nothing for %s", query, response.Body)
	}
	for _, line := range lines {
		subject := map[bool]string{false: line.User, true: line.ViewingAs}[me.isViewed]
		if subject != strings.TrimPrefix(me.subject, anybody) || r.passesInApp(me, line.Permission, line.Target) {
			v.fail("%s\nlogs a denial that is none: %+v", query, line)
		}
		if r.exists(line.Target) && (line.Condition != "") != r.lacksOnlyByCondition(me, line.Permission, line.Target) {
			v.fail("%s\nis wrong about whether a condition is the cause: %+v", query, line)
		}
		v.noteIf(line.Condition != "", conditionLogged)
	}
}
