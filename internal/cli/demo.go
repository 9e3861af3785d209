package cli

import (
	"fmt"
	"log/slog"
	"net"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis"
	"github.com/canis-graphql/canis/internal/auth"
	"github.com/canis-graphql/canis/internal/demo"
)

func demoCommand() *cobra.Command {
	var addr string
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Serve a lawn-care world to explore; needs no files and leaves none",
		Args:  arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx := cmd.Context()
			host, _, err := net.SplitHostPort(addr)
			if err != nil || !auth.IsLoopback(host) {
				return fmt.Errorf("--addr: anybody can sign in to the demo, so it listens on loopback only, such as %s", defaultAddr)
			}
			logger := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
			d, err := demo.Open(ctx, canis.Config{Logger: logger})
			if err != nil {
				return err
			}
			defer d.Close()
			listener, err := new(net.ListenConfig).Listen(ctx, "tcp", addr)
			if err != nil {
				return err
			}
			fmt.Fprint(cmd.OutOrStdout(), demo.Welcome("http://"+listener.Addr().String()))
			return serve(ctx, listener, d, logger)
		},
	}
	cmd.Flags().StringVar(&addr, "addr", defaultAddr, "the loopback address to listen on")
	return cmd
}
