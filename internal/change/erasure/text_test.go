package erasure

import "testing"

func TestOnlyWholeNamesAreTakenOutOfAText(t *testing.T) {
	redact := redactor([]string{"", "Ed", "e", "Ed (Jr.) Zoë", "ed@example.com", "田中"})
	for text, want := range map[string]string{
		"payment failed, deleted 12":     "payment failed, deleted 12",
		"for ED ed, and Édith":           "for … …, and Édith",
		"Ed  (jr.) Zoe\u0308 has called": "… has called",
		"<Ed@example.com>":               "<…>",
		"田中さんから":                         "…さんから",
	} {
		if got := redact(text); got != want {
			t.Errorf("%q becomes %q", text, got)
		}
	}
}
