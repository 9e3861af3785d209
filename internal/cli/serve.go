package cli

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/database"
)

func (m Main) serveCommand() *cobra.Command {
	var s site
	var l listening
	var oidc canis.OIDC
	connections := limitFlag(database.DefaultConnections)
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve the API, the console and GraphiQL",
		Args:  arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx := cmd.Context()
			config, err := l.config(cmd)
			if err != nil {
				return err
			}
			if config.Policy, err = s.yaml.readPolicy(s.policyFile); err != nil {
				return err
			}
			config.Database, config.OIDC, config.Limits.TreeDepth = s.database, oidc, int(s.maxDepth)
			config.MaxConnections = int(connections)
			m.tuneMemory(config.CacheBytes + 56<<20)
			c, err := canis.Open(ctx, config)
			if err != nil {
				return err
			}
			defer c.Close()
			return l.serve(ctx, c, c.Handler(), config.Logger, func(url string) { config.Logger.InfoContext(ctx, "serving", "url", url) })
		},
	}
	s.addFlags(cmd)
	l.addFlags(cmd)
	cmd.Flags().DurationVar(&l.shutdownDelay, "shutdown-delay", 5*time.Second, "how long to go on serving after SIGTERM, while /readyz fails")
	cmd.Flags().Var(&connections, "max-connections", "the limit on connections to the database; further requests wait")
	cmd.Flags().StringVar(&oidc.Issuer, "oidc-issuer", "", "the URL of an identity provider whose bearer tokens sign users in")
	cmd.Flags().StringVar(&oidc.Audience, "oidc-audience", "", "the audience that those tokens must have")
	cmd.Flags().StringVar(&oidc.SubjectClaim, "oidc-subject-claim", "", `the claim that is the user's id (default "sub")`)
	cmd.Flags().StringVar(&oidc.ClientID, "oidc-client-id", "", "the public client with which the console signs people in")
	return cmd
}
