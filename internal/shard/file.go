package shard

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
)

const (
	fileFormat = "owlreg-shard"
	// fileVersion 1 had the flags of a cv in its payload, where 2 has what they describe. From 3 on that includes the
	// layout that was detected.
	fileVersion = 3
)

// Kind is the command that made a shard.
type Kind string

// The kinds.
const (
	CV     Kind = "cv"
	Bench  Kind = "bench"
	Select Kind = "select"
)

// Header says what a shard is part of.
type Header struct {
	Kind Kind `json:"kind"`
	Part
	// Identity has what all the shards of one run agree on, under the names that a
	// message gives them, such as "the data" or "--seed".
	Identity map[string]string `json:"identity"`
	// MadeBy is the program's version and kernels. Results that differ in it agree only
	// to the tolerance.
	MadeBy string `json:"made_by"`
}

// File is a shard that was read.
type File struct {
	// Name is its name in messages.
	Name string `json:"-"`
	// Version is that of its format.
	Version int `json:"-"`
	Header
	Payload json.RawMessage `json:"payload"`
}

type envelope struct {
	Format  string          `json:"format"`
	Version int             `json:"version"`
	Body    json.RawMessage `json:"body"`
	// SHA256 is that of Body, without white space.
	SHA256 string `json:"sha256"`
}

// Write writes a shard as one line of JSON. The payload may be large, so the body and the
// envelope are written around it, and not encoded into copies of it.
func Write[T any](out io.Writer, header Header, payload T) error {
	head, headErr := json.Marshal(header)
	text, err := json.Marshal(payload)
	if err := cmp.Or(headErr, err); err != nil {
		return err
	}
	buffered, hash := bufio.NewWriter(out), sha256.New()
	// The buffer keeps the first failure for Flush.
	_, _ = fmt.Fprintf(buffered, `{"format":%q,"version":%d,"body":`, fileFormat, fileVersion)
	for _, piece := range [][]byte{bytes.TrimSuffix(head, []byte("}")), []byte(`,"payload":`), text, []byte("}")} {
		_, _ = io.MultiWriter(hash, buffered).Write(piece)
	}
	_, _ = fmt.Fprintf(buffered, `,"sha256":"%x"}`+"\n", hash.Sum(nil))
	return buffered.Flush()
}

// Read returns the shards in a stream, which may have several. With an error it returns
// those before the fault.
func Read(name string, in io.Reader) (files []File, err error) {
	decoder := json.NewDecoder(in)
	for {
		var e envelope
		err := decoder.Decode(&e)
		_, badSyntax := errors.AsType[*json.SyntaxError](err)
		_, badType := errors.AsType[*json.UnmarshalTypeError](err)
		switch {
		case errors.Is(err, io.EOF) && files != nil:
			return files, nil
		case errors.Is(err, io.EOF):
			return nil, fmt.Errorf("%s is empty: its task did not finish", name)
		case errors.Is(err, io.ErrUnexpectedEOF):
			return files, fmt.Errorf("%s is cut short: its task did not finish", name)
		case err != nil && !badSyntax && !badType:
			return files, err
		case err != nil || e.Format != fileFormat || e.Version < 1:
			return files, fmt.Errorf("%s is damaged, or is not what --shard prints on standard output", name)
		case e.Version > fileVersion:
			return files, fmt.Errorf("%s has format version %d, and this owlreg reads up to version %d: use a newer owlreg", name, e.Version, fileVersion)
		}
		file := File{Name: name, Version: e.Version}
		if !e.matchesChecksum() || json.Unmarshal(e.Body, &file) != nil || !file.valid() {
			return files, fmt.Errorf("%s is damaged: it does not match its checksum; run that shard again", name)
		}
		files = append(files, file)
	}
}

// matchesChecksum copies the body, to take out white space, only if it differs as it stands.
func (e envelope) matchesChecksum() bool {
	matches := func(body []byte) bool { return fmt.Sprintf("%x", sha256.Sum256(body)) == e.SHA256 }
	var compact bytes.Buffer
	return matches(e.Body) || json.Compact(&compact, e.Body) == nil && matches(compact.Bytes())
}

// Payloads decodes those of some files.
func Payloads[T any](files []File) ([]T, error) {
	payloads := make([]T, len(files))
	for i, file := range files {
		if err := json.Unmarshal(file.Payload, &payloads[i]); err != nil {
			return nil, fmt.Errorf("%s is damaged: %w", file.Name, err)
		}
	}
	return payloads, nil
}
