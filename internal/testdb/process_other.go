//go:build !linux

package testdb

import (
	"context"
	"os/exec"
)

// Unprivileged has nothing to do where tests do not run as root.
func Unprivileged(string) error { return nil }

// Command prepares a server program.
func Command(folder, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(context.Background(), program, args...)
	cmd.Dir = folder
	return cmd
}
