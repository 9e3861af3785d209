package canis

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"

	"github.com/99designs/gqlgen/graphql"

	"github.com/canis-graphql/canis/access"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/request"
	"github.com/canis-graphql/canis/internal/store"
)

// Guard compiles the directives of an app's schema, for a gqlgen server of its own that runs behind
// [Canis.Middleware]. The extension also applies the limits on operations. The error lists every fault with its file and line.
func (c *Canis) Guard(schema graphql.ExecutableSchema) (graphql.HandlerExtension, error) {
	return c.guard(schema, c.appAPI())
}

// GraphQL returns a ready handler for an app's schema, with the middleware, the guard and all that Canis's own
// endpoint has. Extensions are gqlgen's, such as entgql.Transactioner.
func (c *Canis) GraphQL(schema graphql.ExecutableSchema, extensions ...graphql.HandlerExtension) (http.Handler, error) {
	options := c.endpoint
	options.SignIn, options.UploadBytes = c.signInToApp, int64(c.config.UploadBytes)
	return c.handler(schema, c.appAPI(), options, extensions...)
}

func (c *Canis) appAPI() request.API {
	return request.API{
		Tables: c.config.Entities, ReportOnly: c.requests.ReportOnly, DecodeID: c.config.DecodeID, NoteFields: c.requests.Settings.AddFields,
	}
}

// withClient fills in what Client knows.
func (c Config) withClient() (_ Config, err error) {
	if c.Client == nil {
		return c, nil
	}
	driver, entities := c.Client.CanisSetup()
	if c.Entities != nil {
		return c, errors.New("canis: set Config.Client or Config.Entities, not both")
	}
	c.Entities = entities
	if c.DB == nil && c.Database == "" {
		c.DB, c.Dialect, err = database.PoolOf(driver)
	}
	return c, err
}

// openApp takes the settings that concern only an app's own schema and tables.
func (c *Canis) openApp(ctx context.Context) error {
	if c.config.UploadBytes < 0 {
		return errors.New("canis: Config.UploadBytes must not be negative")
	}
	if err := c.startReportOnly(ctx); err != nil || c.config.Entities == nil {
		return err
	}
	for _, t := range c.config.Entities.Tables {
		if t.UndeclaredColumn != "" {
			c.config.Logger.WarnContext(ctx, "a column looks as if it marked deleted rows, which keep their access until the entguard annotation has SoftDelete, "+
				"or ActiveWhile if the column is not NULL, 0 or false in the others",
				"table", t.Name, "column", t.UndeclaredColumn)
		}
	}
	c.requests.Bypass = c.config.Bypass
	site := &request.OpenSite{Requests: &c.requests, Schema: c.config.Entities, AsSystem: c.AsSystem}
	c.unlist = site.List()
	return nil
}

func (c *Canis) startReportOnly(ctx context.Context) error {
	types := slices.Clone(c.config.ReportOnlyTypes)
	for _, name := range types {
		if _, err := c.config.Policy.Type(name); err != nil {
			return fmt.Errorf("canis: Config.ReportOnlyTypes: %w", err)
		}
	}
	switch {
	case c.config.ReportOnly && len(types) > 0:
		return errors.New("canis: set Config.ReportOnly or Config.ReportOnlyTypes, not both")
	case c.config.ReportOnly:
		c.config.Logger.WarnContext(ctx, "REPORT-ONLY: Canis enforces nothing in this app")
		c.requests.ReportOnly = c.metrics.ReportOnly(nil)
	case len(types) > 0:
		c.config.Logger.WarnContext(ctx, "REPORT-ONLY: Canis does not enforce the permissions of some types in this app", "types", types)
		c.requests.ReportOnly = c.metrics.ReportOnly(types)
	}
	return nil
}

// attributeReaders is Config.Attributes. A viewer's permissions wait for the reader of users if conditions read a subject's
// attributes, so that one must not wait for them in turn: it is called with nobody signed in.
func (c *Canis) attributeReaders() map[string]store.AttributeReader {
	readers := maps.Clone(c.config.Attributes)
	if read := readers[access.User]; read != nil && len(c.config.Policy.Reads().Subject) > 0 {
		readers[access.User] = func(ctx context.Context, users []access.Ref) (map[access.Ref]access.Attributes, error) {
			return read(c.as(ctx, request.Caller{}), users)
		}
	}
	return readers
}
