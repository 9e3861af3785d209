//go:build !linux

package testdb

import (
	"context"
	"os/exec"
)

// Unprivileged has nothing to do where tests do not run as root.
func Unprivileged(string) error { return nil }

// Child prepares a program.
func Child(program string, args ...string) *exec.Cmd {
	return exec.CommandContext(context.Background(), program, args...)
}

// Command prepares a server program.
func Command(folder, program string, args ...string) *exec.Cmd {
	cmd := Child(program, args...)
	cmd.Dir = folder
	return cmd
}

func inMemory() string { return "" }
