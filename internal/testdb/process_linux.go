package testdb

import (
	"context"
	"os"
	"os/exec"
	"syscall"
)

// nobody is the account that servers run under when the tests run as root, which PostgreSQL refuses.
const nobody = 65534

// Unprivileged hands a folder to the account that Command uses.
func Unprivileged(folder string) error {
	if os.Geteuid() != 0 {
		return nil
	}
	return os.Chown(folder, nobody, nobody)
}

// Command prepares a server program that never runs as root, and that ends if the tests are killed.
func Command(folder, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(context.Background(), program, args...)
	cmd.Dir, cmd.SysProcAttr = folder, &syscall.SysProcAttr{Pdeathsig: syscall.SIGQUIT}
	if os.Geteuid() == 0 {
		cmd.SysProcAttr.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
	}
	return cmd
}
