package tutorial_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

// block is a fenced piece of the page.
type block struct {
	line           int
	language, text string
	// file is named by the words before it, which end in "`main.go`:".
	file string
}

var (
	fenced    = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	namesFile = regexp.MustCompile("`([^`\\s]+)`:\\s*$")
)

func blocksOf(page string) (blocks []block) {
	for _, at := range fenced.FindAllStringSubmatchIndex(page, -1) {
		before := page[:at[0]]
		b := block{line: strings.Count(before, "\n") + 1, language: page[at[2]:at[3]], text: page[at[4]:at[5]]}
		if name := namesFile.FindStringSubmatch(before); name != nil {
			b.file = name[1]
		}
		blocks = append(blocks, b)
	}
	return blocks
}

// command is a line of a console block that starts with "$ ", and the lines that follow it.
type command struct{ text, output string }

func commandsOf(console string) (commands []command) {
	for _, part := range strings.Split("\n"+console, "\n$ ")[1:] {
		text, output, _ := strings.Cut(part, "\n")
		commands = append(commands, command{text, strings.TrimSpace(output)})
	}
	return commands
}

// patched applies a diff whose hunks are parted by "@@". They have no line numbers, so each must fit in one place only.
func patched(text, diff string) (string, error) {
	text = "\n" + text
	for hunk := range strings.SplitSeq(diff, "@@\n") {
		old, changed := "\n", "\n"
		for line := range strings.Lines(hunk) {
			switch line[0] {
			case ' ':
				old, changed = old+line[1:], changed+line[1:]
			case '-':
				old += line[1:]
			case '+':
				changed += line[1:]
			default:
				return "", fmt.Errorf("%q is no line of a diff", line)
			}
		}
		if places := strings.Count(text, old); places != 1 {
			return "", fmt.Errorf("these lines are there %d times:%s\nThe file is:%s", places, old, text)
		}
		text = strings.Replace(text, old, changed, 1)
	}
	return text[1:], nil
}

func TestPatchNeedsOnePlace(t *testing.T) {
	const text = "one\ntwo\nthree\ntwo\n"
	if got, err := patched(text, "-one\n@@\n three\n-two\n+four\n"); err != nil || got != "two\nthree\nfour\n" {
		t.Errorf("got %q, %v", got, err)
	}
	for _, diff := range []string{"-two\n", "-five\n", "-ree\n", "+five\n", "one\n"} {
		if got, err := patched(text, diff); err == nil {
			t.Errorf("%q gave %q", diff, got)
		}
	}
}
