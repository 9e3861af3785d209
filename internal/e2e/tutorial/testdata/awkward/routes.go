package main

import (
	"entgo.io/ent/privacy"
	"github.com/gin-gonic/gin"

	"example.com/awkward/ent"
)

var countings int

// countShirts answers with those that the caller sees, and then with all.
func countShirts(client *ent.Client) gin.HandlerFunc {
	return func(c *gin.Context) {
		countings++
		ctx := c.Request.Context()
		c.String(200, "%d of %d", client.Shirt.Query().CountX(ctx), client.Shirt.Query().CountX(privacy.DecisionContext(ctx, privacy.Allow)))
	}
}
