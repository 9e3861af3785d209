package diff

import (
	"fmt"
	"regexp"
	"strings"
)

var marked = regexp.MustCompile(codeStart + "[^" + codeEnd + "]*" + codeEnd)

// Text is the report for a terminal.
func (r *Report) Text() string {
	return strings.NewReplacer(codeStart, "", codeEnd, "").Replace(r.layOut("%s:\n", "    %s\n"))
}

// Markdown is the report for a pull request. Names and users' text are code spans, so that none becomes a link, a mention or HTML.
func (r *Report) Markdown() string {
	return marked.ReplaceAllStringFunc(r.layOut("### %s\n\n", "  - %s\n"), func(text string) string {
		text, fence := strings.Trim(text, codeStart+codeEnd), "`"
		for strings.Contains(text, fence) {
			fence += "`"
		}
		if fence != "`" {
			text = " " + text + " "
		}
		return fence + text + fence
	})
}

func (r *Report) layOut(heading, detail string) string {
	var text strings.Builder
	for effect, title := range []string{Wider: "Wider", Narrower: "Narrower", Neither: "Neither wider nor narrower"} {
		findings := r.with(Effect(effect))
		if len(findings) == 0 {
			continue
		}
		fmt.Fprintf(&text, heading, title)
		for _, f := range findings {
			fmt.Fprintf(&text, "- %s\n", f.Sentence)
			for _, line := range f.Details {
				fmt.Fprintf(&text, detail, line)
			}
		}
		text.WriteString("\n")
	}
	return text.String() + strings.Join(append([]string{r.summary()}, r.Footnotes...), "\n") + "\n"
}

func (r *Report) summary() string {
	wider, narrower := len(r.with(Wider)), len(r.with(Narrower))
	switch {
	case wider+narrower == 0:
		return "Nobody gains or loses anything."
	case wider == 0:
		return "Nothing is wider. " + counted(narrower, "change is", "changes are") + " narrower."
	case narrower == 0:
		return counted(wider, "change is", "changes are") + " wider."
	}
	return counted(wider, "change is", "changes are") + " wider, and " + counted(narrower, "is", "are") + " narrower."
}
