package cli

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis"
)

const defaultAddr = "127.0.0.1:8080"

func serveCommand() *cobra.Command {
	var s site
	var addr string
	var config canis.Config
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve the API",
		Args:  arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx := cmd.Context()
			policy, err := readPolicy(s.policyFile)
			if err != nil {
				return err
			}
			logger := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
			config.Policy, config.Database, config.Logger = policy, s.database, logger
			c, err := canis.Open(ctx, config)
			if err != nil {
				return err
			}
			defer c.Close()
			listener, err := new(net.ListenConfig).Listen(ctx, "tcp", addr)
			if err != nil {
				return err
			}
			logger.InfoContext(ctx, "serving", "url", "http://"+listener.Addr().String()+"/graphql")
			return serve(ctx, listener, c.Handler(), logger)
		},
	}
	s.addFlags(cmd)
	cmd.Flags().StringVar(&addr, "addr", defaultAddr, "the address to listen on")
	cmd.Flags().StringVar(&config.OIDC.Issuer, "oidc-issuer", "", "the URL of an identity provider whose bearer tokens sign users in")
	cmd.Flags().StringVar(&config.OIDC.Audience, "oidc-audience", "", "the audience that those tokens must have")
	cmd.Flags().StringVar(&config.OIDC.SubjectClaim, "oidc-subject-claim", "", `the claim that is the user's id (default "sub")`)
	return cmd
}

// serve runs until the context ends, and then lets the requests under way finish.
func serve(ctx context.Context, listener net.Listener, handler http.Handler, logger *slog.Logger) error {
	server := &http.Server{
		Handler: handler, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute,
		ErrorLog: slog.NewLogLogger(logger.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 30*time.Second)
	defer cancel()
	return errors.Join(server.Shutdown(ctx), server.Close())
}
