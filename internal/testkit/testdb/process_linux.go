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

// Child prepares a program that ends if the tests are killed.
func Child(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(context.Background(), program, args...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGQUIT}
	return cmd
}

// Command is Child for a server program, which never runs as root.
func Command(folder, program string, args ...string) *exec.Cmd {
	cmd := Child(program, args...)
	cmd.Dir = folder
	if os.Geteuid() == 0 {
		cmd.SysProcAttr.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
	}
	return cmd
}

// inMemory returns a folder in memory that has room for many databases, or "".
func inMemory() string {
	const folder, room = "/dev/shm", 8 << 30
	var space syscall.Statfs_t
	if syscall.Statfs(folder, &space) != nil || space.Bavail*uint64(space.Bsize) < room {
		return ""
	}
	return folder
}
