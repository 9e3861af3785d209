package canis

import "net/http"

func (c *Canis) pages() http.Handler { return http.HandlerFunc(notFound) }
