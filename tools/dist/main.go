// Command dist builds the release archives, and their checksums. Run it with `make dist`.
package main

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

var (
	systems    = []string{"linux", "darwin", "windows"}
	processors = []string{"amd64", "arm64"}
	// completions has the file that each shell looks for.
	completions = map[string]string{"bash": "owlreg.bash", "zsh": "_owlreg", "fish": "owlreg.fish", "powershell": "owlreg.ps1"}
	// shipped is what the archives take from the source tree.
	shipped = []string{"README.md", "CHANGELOG.md", "docs", "scripts", "testdata"}
)

func main() {
	version := flag.String("version", "devel", "the `version` that the binaries report")
	out := flag.String("out", "dist", "the `folder` of the archives")
	flag.Parse()
	log.SetFlags(0)
	if err := release(*version, *out); err != nil {
		log.Fatal("dist: ", err)
	}
}

func release(version, out string) error {
	scratch, err := os.MkdirTemp("", "owlreg-dist")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	common, err := commonFiles(version, scratch)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	var sums strings.Builder
	for _, system := range systems {
		for _, processor := range processors {
			name, archive, err := build(version, system, processor, scratch, common)
			if err == nil {
				err = os.WriteFile(filepath.Join(out, name), archive, 0o644)
			}
			if err != nil {
				return err
			}
			fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
			fmt.Println(filepath.Join(out, name))
		}
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), []byte(sums.String()), 0o644)
}

// build returns one platform's archive.
func build(version, system, processor, scratch string, common []file) (name string, archive []byte, err error) {
	program, pack, extension := "owlreg", packTar, ".tar.gz"
	if system == "windows" {
		program, pack, extension = "owlreg.exe", packZip, ".zip"
	}
	built := filepath.Join(scratch, program)
	if err := compile(built, version, "", "GOOS="+system, "GOARCH="+processor); err != nil {
		return "", nil, err
	}
	binary, err := os.ReadFile(built)
	if err != nil {
		return "", nil, err
	}
	name = fmt.Sprintf("owlreg-%s-%s-%s", version, system, processor)
	files := append([]file{{program, binary, 0o755}}, common...)
	slices.SortFunc(files, func(a, b file) int { return strings.Compare(a.name, b.name) })
	archive, err = pack(name, files)
	return name + extension, archive, err
}

func compile(target, version, tags string, env ...string) error {
	command := exec.Command("go", "build", "-trimpath", "-tags", tags, "-ldflags", "-s -w -X main.release="+version, "-o", target, "./cmd/owlreg")
	command.Env, command.Stderr = append(append(os.Environ(), "CGO_ENABLED=0"), env...), os.Stderr
	return command.Run()
}

// commonFiles gathers what all the archives hold. A binary for this machine writes the
// completions and the manual pages.
func commonFiles(version, scratch string) (files []file, err error) {
	writer := filepath.Join(scratch, "writer.exe")
	if err := compile(writer, version, "manpages"); err != nil {
		return nil, err
	}
	for shell, name := range completions {
		script, err := exec.Command(writer, "completion", shell).Output()
		if err != nil {
			return nil, fmt.Errorf("the completions of %s: %w", shell, err)
		}
		files = append(files, file{path.Join("completions", name), script, 0o644})
	}
	if output, err := exec.Command(writer, "manpages", filepath.Join(scratch, "man", "man1")).CombinedOutput(); err != nil {
		return nil, fmt.Errorf("the manual pages: %w: %s", err, output)
	}
	for folder, roots := range map[string][]string{".": shipped, scratch: {"man"}} {
		for _, root := range roots {
			if files, err = appendTree(files, os.DirFS(folder), root); err != nil {
				return nil, err
			}
		}
	}
	return files, nil
}

func appendTree(files []file, tree fs.FS, root string) ([]file, error) {
	err := fs.WalkDir(tree, root, func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(tree, name)
		files = append(files, file{name, content, 0o644})
		if root == "scripts" {
			files[len(files)-1].mode = 0o755
		}
		return err
	})
	return files, err
}
