package workbook

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"owlreg/internal/wording"
)

// archive holds the parts of a workbook, which are XML files in a zip archive.
type archive struct {
	ctx   context.Context
	files []*zip.File
}

func damaged(format string, args ...any) error {
	return fmt.Errorf("the workbook is cut short or damaged (%s); copy it again, or save it again as .xlsx or CSV",
		wording.Printable(fmt.Sprintf(format, args...)))
}

// openArchive says what a zip archive is, if it is no .xlsx workbook.
func openArchive(ctx context.Context, data []byte) (*archive, error) {
	reader, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged("%v", err)
	}
	has := func(suffix string) bool {
		return slices.ContainsFunc(reader.File, func(f *zip.File) bool { return strings.HasSuffix(strings.ToLower(f.Name), suffix) })
	}
	switch {
	case has("workbook.bin"):
		return nil, errors.New("this is a binary Excel workbook (.xlsb); save it as .xlsx or CSV")
	case has("workbook.xml"), has("workbook.xml.rels"):
		return &archive{ctx: ctx, files: reader.File}, nil
	case has("content.xml"):
		return nil, errors.New("this is an OpenDocument file (.ods); save it as .xlsx or CSV")
	case has(".npy"):
		return nil, errors.New("this is a NumPy archive (.npz); unzip it, or write a sparse matrix with scipy.io.mmwrite")
	}
	return nil, errors.New("this is an Office document, but not a workbook; copy its table into a spreadsheet and save that")
}

// named lists the files that have a part's name. Writers differ in case and in their slashes.
func (a *archive) named(name string) []*zip.File {
	var found []*zip.File
	for _, file := range a.files {
		if strings.EqualFold(strings.TrimPrefix(strings.ReplaceAll(file.Name, `\`, "/"), "/"), name) {
			found = append(found, file)
		}
	}
	return found
}

func (a *archive) has(name string) bool { return len(a.named(name)) > 0 }

// errEnough stops the parsing of a part. Its checksum is still verified.
var errEnough = errors.New("enough of the part has been read")

// read passes a part to parse, and then verifies its checksum. A failed checksum is
// reported in place of parse's own error, since it is the cause of that.
func (a *archive) read(name string, parse func(*xml.Decoder) error) error {
	// This is the most by which zip's compression can shrink anything.
	const maxRatio = 1032
	found := a.named(name)
	switch {
	case len(found) == 0:
		return damaged("its part %s is missing", name)
	case len(found) > 1:
		return damaged("it has two parts called %s", name)
	case found[0].UncompressedSize64/maxRatio > found[0].CompressedSize64:
		return damaged("its part %s declares an impossible size", name)
	case found[0].UncompressedSize64 > MaxSize:
		return errors.New("the workbook says that it unpacks to more than the limit of 2 GiB; save the sheet as CSV")
	}
	file, err := found[0].Open()
	if err != nil {
		return damaged("%s: %v", name, err)
	}
	defer func() { _ = file.Close() }() // Nothing was written.
	content := interruptible{a.ctx, file}
	parseErr := parse(newDecoder(content))
	_, err = io.Copy(io.Discard, content)
	switch {
	case a.ctx.Err() != nil:
		return a.ctx.Err()
	case err != nil:
		return damaged("%s: %v", name, err)
	case errors.Is(parseErr, errEnough):
		return nil
	}
	return parseErr
}

// unmarshal reads the whole of a small part.
func unmarshal[T any](a *archive, name string) (T, error) {
	var content T
	err := a.read(name, func(decoder *xml.Decoder) error {
		if err := decoder.Decode(&content); err != nil {
			return damaged("%s: %v", name, err)
		}
		return nil
	})
	return content, err
}

// relationship links a part to another.
type relationship struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// linksOf returns the name of the part that lists another's links.
func linksOf(name string) string {
	folder, base := path.Split(name)
	return folder + "_rels/" + base + ".rels"
}

// relationships lists the links from a part, or from the archive itself if the name is
// empty. Each Target is the full name of a part.
func (a *archive) relationships(name string) ([]relationship, error) {
	folder, _ := path.Split(name)
	list, err := unmarshal[struct{ Relationship []relationship }](a, linksOf(name))
	for i, link := range list.Relationship {
		target := strings.ReplaceAll(link.Target, `\`, "/")
		if !path.IsAbs(target) {
			target = folder + target
		}
		list.Relationship[i].Target = strings.TrimPrefix(path.Clean(target), "/")
	}
	return list.Relationship, err
}

// targetOf returns the part that the first link of a kind leads to, or else usual.
func targetOf(links []relationship, kind, usual string) string {
	for _, link := range links {
		if path.Base(link.Type) == kind {
			return link.Target
		}
	}
	return usual
}

// interruptible fails once its context is cancelled.
type interruptible struct {
	ctx    context.Context
	reader io.Reader
}

func (r interruptible) Read(buffer []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	return r.reader.Read(buffer)
}
