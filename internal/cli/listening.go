package cli

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/canis-graphql/canis"
)

// serve runs until the context ends, and then lets the requests under way finish.
func (l *listening) serve(ctx context.Context, site *canis.Canis, handler http.Handler, logger *slog.Logger, announce func(url string)) error {
	listener, url, err := l.listen(ctx)
	if err != nil {
		return err
	}
	defer listener.Close()
	failed := make(chan error, 2)
	start := func(listener net.Listener, handler http.Handler) *http.Server {
		server := &http.Server{
			Handler: handler, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute,
			ErrorLog: slog.NewLogLogger(logger.Handler(), slog.LevelWarn),
		}
		go func() { failed <- server.Serve(listener) }()
		return server
	}
	if l.metricsAddr != "" {
		private, err := new(net.ListenConfig).Listen(ctx, "tcp", l.metricsAddr)
		if err != nil {
			return fmt.Errorf("--metrics-addr: %w", err)
		}
		mux := http.NewServeMux()
		mux.Handle("GET /metrics", site.Metrics())
		defer start(private, mux).Close()
	}
	server := start(listener, handler)
	announce(url)
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	return l.shutDown(ctx, site, server)
}

// ErrTerminated, as the cause of a run's context, says that an orchestrator is stopping the process. Its load balancer
// may go on sending requests until it sees /readyz fail.
var ErrTerminated = errors.New("terminated")

func (l *listening) shutDown(ctx context.Context, site *canis.Canis, server *http.Server) error {
	deadline, cancel := context.WithTimeout(context.WithoutCancel(ctx), l.shutdownTimeout)
	defer cancel()
	site.Drain()
	if errors.Is(context.Cause(ctx), ErrTerminated) {
		time.Sleep(min(l.shutdownDelay, l.shutdownTimeout))
	}
	if err := server.Shutdown(deadline); err != nil {
		return errors.Join(fmt.Errorf("requests were cut off at the --shutdown-timeout of %s", l.shutdownTimeout), server.Close())
	}
	return nil
}

func (l *listening) listen(ctx context.Context) (_ net.Listener, url string, err error) {
	var certificate tls.Certificate
	secure := l.tlsCert != "" || l.tlsKey != ""
	if secure {
		if certificate, err = tls.LoadX509KeyPair(l.tlsCert, l.tlsKey); err != nil {
			return nil, "", fmt.Errorf("--tls-cert and --tls-key must both name PEM files: %w", err)
		}
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", l.addr)
	if err != nil {
		return nil, "", err
	}
	if !secure {
		return listener, "http://" + listener.Addr().String(), nil
	}
	config := &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12, NextProtos: []string{"h2", "http/1.1"}}
	return tls.NewListener(listener, config), "https://" + listener.Addr().String(), nil
}
