package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"github.com/canis-graphql/canis"
)

const defaultAddr = "127.0.0.1:8080"

// listening is the flags of a command that serves.
type listening struct {
	addr, denied, introspection string
	origins                     []string
	console, graphiql           bool
}

func (l *listening) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&l.addr, "addr", defaultAddr, "the address to listen on")
	flags.StringSliceVar(&l.origins, "cors-origins", nil, "the origins that may call from a browser, such as https://app.example.com")
	flags.StringVar(&l.denied, "denied", "errors", "where withheld fields are reported unless a request says: errors or extensions")
	flags.StringVar(&l.introspection, "introspection", "full", "how much of the schema a caller may read: full, viewer or off")
	flags.BoolVar(&l.console, "console", true, "serve the console at /")
	flags.BoolVar(&l.graphiql, "graphiql", true, "serve GraphiQL at /graphiql")
}

func (l *listening) config(cmd *cobra.Command) (canis.Config, error) {
	if l.denied != "errors" && l.denied != "extensions" {
		return canis.Config{}, fmt.Errorf("--denied must be errors or extensions, not %q", l.denied)
	}
	return canis.Config{
		AllowedOrigins: l.origins, QuietDenials: l.denied == "extensions", Introspection: canis.Introspection(l.introspection),
		DisableConsole: !l.console, DisableGraphiQL: !l.graphiql, Logger: slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil)),
	}, nil
}

// serve runs until the context ends, and then lets the requests under way finish.
func (l *listening) serve(ctx context.Context, site *canis.Canis, handler http.Handler, logger *slog.Logger, announce func(url string)) error {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", l.addr)
	if err != nil {
		return err
	}
	server := &http.Server{
		Handler: handler, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute,
		ErrorLog: slog.NewLogLogger(logger.Handler(), slog.LevelWarn),
	}
	server.RegisterOnShutdown(site.Drain)
	announce("http://" + listener.Addr().String())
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
