package authzen

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"

	"github.com/canis-graphql/canis/internal/engine"
	"github.com/canis-graphql/canis/internal/model"
	"github.com/canis-graphql/canis/internal/source"
)

// largestPage is also the size of a page that names none.
const largestPage = 1000

// page is what a request asks for, and what its token holds.
type page struct {
	// Question is a digest, since a token is only for the search that gave it.
	Question []byte `json:"q"`
	After    string `json:"a"`
	Limit    int    `json:"l"`
}

type pageInfo struct {
	// NextToken is "" on the last page.
	NextToken string `json:"next_token"`
	Count     int    `json:"count"`
}

func (p *parser) page(q engine.Question) page {
	digest := sha256.Sum256([]byte(model.JSON(q)))
	asked := page{Question: digest[:8], Limit: largestPage}
	if token := p.text(p.part("page").Get("token"), "page.token"); token != "" {
		var earlier page
		data, err := base64.RawURLEncoding.DecodeString(token)
		if err != nil || json.Unmarshal(data, &earlier) != nil || !bytes.Equal(earlier.Question, asked.Question) || earlier.Limit < 0 {
			p.fail(invalid("page.token is not one that this search gave"))
		}
		asked.After, asked.Limit = earlier.After, cmp.Or(earlier.Limit, largestPage)
	}
	if limit := p.part("page").Get("limit"); !limit.Empty() {
		number, whole := source.WholeNumber(limit.Text)
		asked.Limit = int(min(number, largestPage))
		if !whole || limit.Quoted || number < 0 {
			p.fail(invalid("page.limit must be a whole number, and not negative"))
		}
	}
	asked.Limit = min(asked.Limit, largestPage)
	return asked
}

// cut takes the items that follow the page's start, in order. There must be one more than its limit, if there are.
func (p page) cut(items []string) ([]string, pageInfo) {
	if len(items) <= p.Limit {
		return items, pageInfo{Count: len(items)}
	}
	if p.Limit > 0 {
		p.After = items[p.Limit-1]
	}
	return items[:p.Limit], pageInfo{base64.RawURLEncoding.EncodeToString([]byte(model.JSON(p))), p.Limit}
}
