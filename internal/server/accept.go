package server

import (
	"mime"
	"slices"
	"strconv"
	"strings"
)

// The media types of a response.
const (
	legacyJSON  = "application/json"
	graphQLJSON = "application/graphql-response+json"
	eventStream = "text/event-stream"
)

// negotiate picks the media type that an Accept header likes best, or "". Of equals it takes the one that is named
// first; where only a wildcard allows them, the first that is offered. A stream must be asked for by name.
func negotiate(accept []string, offered ...string) string {
	header := strings.Join(accept, ",")
	if strings.TrimSpace(header) == "" {
		header = "*/*"
	}
	var listed []string
	weights := map[string]float64{}
	for item := range strings.SplitSeq(header, ",") {
		if name, params, _ := mime.ParseMediaType(item); isUTF8(params) {
			weight, err := strconv.ParseFloat(params["q"], 64)
			if err != nil {
				weight = 1
			}
			if slices.Contains(offered, name) && !slices.Contains(listed, name) {
				listed = append(listed, name)
			}
			weights[name] = weight
		}
	}
	best, highest := "", 0.0
	for _, mediaType := range append(listed, offered...) {
		weight, named := weights[mediaType]
		if !named && mediaType != eventStream {
			if weight, named = weights["application/*"]; !named {
				weight = weights["*/*"]
			}
		}
		if weight > highest {
			best, highest = mediaType, weight
		}
	}
	return best
}

func isUTF8(params map[string]string) bool {
	return params["charset"] == "" || strings.EqualFold(params["charset"], "utf-8") || strings.EqualFold(params["charset"], "utf8")
}
