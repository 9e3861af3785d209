// Command canis serves a site, and manages it from the command line.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/canis-graphql/canis/internal/cli"
	"github.com/canis-graphql/canis/internal/database"
)

func main() {
	database.UnsetHarmlessVariables()
	ctx, stop := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	go func() {
		received := <-signals
		// A second signal ends the process at once.
		signal.Stop(signals)
		if received == syscall.SIGTERM {
			stop(cli.ErrTerminated)
		} else {
			stop(nil)
		}
	}()
	os.Exit(cli.Main{Args: os.Args[1:], Env: os.Getenv, Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr, OwnsProcess: true}.Run(ctx))
}
