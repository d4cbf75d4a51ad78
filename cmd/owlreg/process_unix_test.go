//go:build linux || darwin

package main

import (
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// These tests need what a script cannot arrange: signals at a known point, and other users.

func mustSucceed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// startWriting starts a simulation that never ends, and returns once its temporary
// file is in the folder. TestMain has put owlreg on the PATH.
func startWriting(t *testing.T, folder string, launcher ...string) *exec.Cmd {
	line := slices.Concat(launcher, []string{"owlreg", "simulate", "gaussian", "--rows", "1e12", "--threads", "1", "-o", "data.csv", "--truth", "truth.csv"})
	process := exec.CommandContext(t.Context(), line[0], line[1:]...)
	process.Dir = folder
	mustSucceed(t, process.Start())
	awaitGrowth(t, folder, 0)
	return process
}

// awaitGrowth waits until a file in the folder is larger than size, and returns its size.
func awaitGrowth(t *testing.T, folder string, size int64) int64 {
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		entries, err := os.ReadDir(folder)
		mustSucceed(t, err)
		for _, entry := range entries {
			if info, err := entry.Info(); err == nil && info.Size() > size {
				return info.Size()
			}
		}
	}
	t.Fatal("the command is not writing")
	return 0
}

func checkInterrupted(t *testing.T, process *exec.Cmd, folder string, wantFiles int) {
	t.Helper()
	err := process.Wait()
	if left, _ := os.ReadDir(folder); process.ProcessState.ExitCode() != exitInterrupted || len(left) != wantFiles {
		t.Errorf("the command ended with %v, and left %v", err, left)
	}
}

func TestSignalsLeaveNoTemporaryFile(t *testing.T) {
	// If the tests run under nohup, this keeps the commands from inheriting that.
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)
	for _, signals := range [][]syscall.Signal{
		{syscall.SIGHUP}, {syscall.SIGINT}, {syscall.SIGTERM}, {syscall.SIGHUP, syscall.SIGTERM}, {syscall.SIGINT, syscall.SIGHUP},
	} {
		folder := t.TempDir()
		process := startWriting(t, folder)
		for _, s := range signals {
			_ = process.Process.Signal(s) // The first may have ended it already.
		}
		checkInterrupted(t, process, folder, 0)
	}
}

func TestAnIgnoredHangupStaysIgnored(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh")
	}
	folder := t.TempDir()
	process := startWriting(t, folder, "sh", "-c", `trap '' HUP; exec "$@"`, "nohup")
	mustSucceed(t, process.Process.Signal(syscall.SIGHUP))
	awaitGrowth(t, folder, awaitGrowth(t, folder, 0)+20<<20)
	mustSucceed(t, process.Process.Signal(syscall.SIGTERM))
	checkInterrupted(t, process, folder, 0)
}

func TestASecondSignalEndsAStalledCommandAndKeepsItsModel(t *testing.T) {
	data, err := filepath.Abs(diabetes)
	mustSucceed(t, err)
	folder := t.TempDir()
	mustSucceed(t, syscall.Mkfifo(filepath.Join(folder, "pipe"), 0o600)) // Nothing ever reads it.
	process := exec.CommandContext(t.Context(), "owlreg", "fit", data, "--alpha", "1", "--trace", "pipe", "-o", "model.json")
	process.Dir = folder
	mustSucceed(t, process.Start())
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if _, err = os.Stat(filepath.Join(folder, "model.json")); err == nil {
			break
		}
	}
	mustSucceed(t, err)
	mustSucceed(t, process.Process.Signal(syscall.SIGINT))
	mustSucceed(t, process.Process.Signal(syscall.SIGTERM))
	checkInterrupted(t, process, folder, 2)
}

// publicFolder returns a folder that any user may enter, with a copy of owlreg in it.
func publicFolder(t *testing.T) string {
	folder, err := os.MkdirTemp("/tmp", "owlreg-test-")
	mustSucceed(t, err)
	t.Cleanup(func() { mustSucceed(t, os.RemoveAll(folder)) })
	path, err := exec.LookPath("owlreg")
	mustSucceed(t, err)
	program, err := os.ReadFile(path)
	mustSucceed(t, err)
	mustSucceed(t, os.WriteFile(filepath.Join(folder, "owlreg"), program, 0o700))
	mustSucceed(t, os.Chmod(filepath.Join(folder, "owlreg"), 0o755))
	return folder
}

func TestAReplacedFileKeepsItsOwnerAndGroup(t *testing.T) {
	type access struct {
		user, group uint32
		mode        os.FileMode
	}
	const alice, bob, team, strangers = 1001, 1002, 2001, 2002
	folder := publicFolder(t)
	path := filepath.Join(folder, "data.csv")
	asBob := &syscall.Credential{Uid: bob, Gid: bob, Groups: []uint32{team}}
	for _, c := range []struct {
		name          string
		writer        *syscall.Credential
		folderMode    os.FileMode
		before, after access
		refusal       string
	}{
		{"root keeps both", nil, 0o777, access{alice, team, 0o640}, access{alice, team, 0o640}, ""},
		{"the owner keeps both", asBob, 0o777, access{bob, team, 0o640}, access{bob, team, 0o640}, ""},
		{"a colleague keeps the group", asBob, 0o777, access{alice, team, 0o660}, access{bob, team, 0o660}, ""},
		{"another group gains no rights", asBob, 0o777, access{bob, strangers, 0o664}, access{bob, bob, 0o644}, ""},
		{"a sticky folder", asBob, 0o777 | os.ModeSticky, access{alice, team, 0o666}, access{alice, team, 0o666}, "belongs to another user"},
	} {
		mustSucceed(t, os.RemoveAll(path))
		mustSucceed(t, os.WriteFile(path, []byte("old"), 0o600))
		mustSucceed(t, os.Chmod(path, c.before.mode))
		mustSucceed(t, os.Chmod(folder, c.folderMode))
		if err := os.Chown(path, int(c.before.user), int(c.before.group)); err != nil {
			t.Skip("only root can make the files of other users:", err)
		}
		var stderr strings.Builder
		process := exec.CommandContext(t.Context(), filepath.Join(folder, "owlreg"), "simulate", "gaussian", "--rows", "2", "-o", path)
		process.Dir, process.Stdout, process.Stderr, process.SysProcAttr = folder, io.Discard, &stderr, &syscall.SysProcAttr{Credential: c.writer}
		if err := process.Start(); err != nil {
			t.Skip("owlreg cannot be run from /tmp as another user:", err)
		}
		if err := process.Wait(); (err != nil) != (c.refusal != "") || !strings.Contains(stderr.String(), c.refusal) {
			t.Errorf("%s: %v: %s", c.name, err, &stderr)
		}
		info, err := os.Stat(path)
		mustSucceed(t, err)
		stat := info.Sys().(*syscall.Stat_t)
		if got := (access{stat.Uid, stat.Gid, info.Mode()}); got != c.after || (info.Size() == 3) != (c.refusal != "") {
			t.Errorf("%s: the file has %d bytes and %v, want %v", c.name, info.Size(), got, c.after)
		}
	}
}
