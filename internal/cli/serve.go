package cli

import (
	"fmt"
	"net"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/cli/demo"
	"github.com/canis-graphql/canis/internal/database"
	"github.com/canis-graphql/canis/internal/server/auth"
)

func (m Main) serveCommand() *cobra.Command {
	var s site
	var l listening
	var oidc canis.OIDC
	var brand canis.Brand
	var replica, logoFile string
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
			config.Policy, err = s.yaml.readPolicy(s.policyFile)
			if err != nil {
				return err
			}
			config.Database, config.ReadDatabase = s.database, replica
			config.OIDC, config.Brand = oidc, brand
			if logoFile != "" {
				config.Brand.Logo, err = os.ReadFile(logoFile) //nolint:gosec // The user names the file.
				if err != nil {
					return fmt.Errorf("--brand-logo: %w", err)
				}
			}
			config.Limits.TreeDepth = int(s.maxDepth)
			config.MaxConnections = int(connections)
			stopTraces := startTraces(ctx, &config)
			defer stopTraces()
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
	cmd.Flags().StringVar(&replica, "read-db", "", "a streaming replica of PostgreSQL, for lists and cold look-ups whenever it is up to date")
	cmd.Flags().Var(&connections, "max-connections", "the limit on connections to the database; further requests wait")
	addOIDCFlags(cmd, &oidc)
	cmd.Flags().StringVar(&brand.Name, "brand-name", "", "your product's name, for the console to show in place of Canis")
	cmd.Flags().StringVar(&logoFile, "brand-logo", "", "a PNG, JPEG, WebP or SVG file to show beside it")
	cmd.Flags().StringVar(&brand.Color, "brand-color", "", "the console's accent, such as #7a3ff2")
	return cmd
}

func addOIDCFlags(cmd *cobra.Command, oidc *canis.OIDC) {
	flags := cmd.Flags()
	flags.StringVar(&oidc.Issuer, "oidc-issuer", "", "the URL of an identity provider whose bearer tokens sign users in")
	flags.StringVar(&oidc.Audience, "oidc-audience", "", "the audience that those tokens must have; or several, with commas between")
	flags.StringVar(&oidc.Clients, "oidc-clients", "", "the ids of clients whose tokens are accepted whatever their audience, with commas between")
	flags.StringVar(&oidc.SubjectClaim, "oidc-subject-claim", "", `the claim that is the user's id (default "sub")`)
	flags.StringVar(&oidc.NameClaim, "oidc-name-claim", "", `the claim that is their name (default "name")`)
	flags.StringVar(&oidc.EmailClaim, "oidc-email-claim", "", `the claim that is their address (default "email")`)
	flags.StringVar(&oidc.EmailVerifiedClaim, "oidc-email-verified-claim", "", `the claim that says that the address is verified (default "email_verified")`)
	flags.StringVar(&oidc.RequestClaims, "oidc-request-claims", "", "the claims that are the policy's request values, as in mfa_at=auth_time,methods=amr")
	flags.BoolVar(&oidc.TrustEmail, "oidc-trust-email", false, "take an address for verified unless the token says that it is not")
	flags.BoolVar(&oidc.AllowAnonymous, "oidc-allow-anonymous", false, "accept the provider's anonymous users, who then hold the everyone role")
	flags.BoolVar(&oidc.UserInfo, "oidc-userinfo", false, "ask the provider for the address and the name that a token lacks")
	flags.StringVar(&oidc.ClientID, "oidc-client-id", "", "the public client with which the console signs people in")
	flags.StringVar(&oidc.Scopes, "oidc-scopes", "", `the scopes that the console asks for (default "openid profile email")`)
	flags.StringVar(&oidc.Parameters, "oidc-parameters", "", "further parameters of the console's sign-in, such as prompt=login&organization=acme")
}

func demoCommand() *cobra.Command {
	var l listening
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Serve a lawn-care world to explore; needs no files and leaves none",
		Args:  arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx := cmd.Context()
			host, _, err := net.SplitHostPort(l.addr)
			if err != nil || !auth.IsLoopback(host) {
				return fmt.Errorf("--addr: anybody can sign in to the demo, so it listens on loopback only, such as %s", defaultAddr)
			}
			config, err := l.config(cmd)
			if err != nil {
				return err
			}
			stopTraces := startTraces(ctx, &config)
			defer stopTraces()
			d, err := demo.Open(ctx, config)
			if err != nil {
				return err
			}
			defer d.Close()
			return l.serve(ctx, d.Canis, d, config.Logger, func(url string) { fmt.Fprint(cmd.OutOrStdout(), demo.Welcome(url)) })
		},
	}
	l.addFlags(cmd)
	return cmd
}
