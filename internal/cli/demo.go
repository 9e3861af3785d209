package cli

import (
	"fmt"
	"net"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis/internal/cli/demo"
	"github.com/canis-graphql/canis/internal/server/auth"
)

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
