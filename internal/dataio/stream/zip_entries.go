package stream

import (
	"archive/zip"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"owlreg/internal/wording"
)

// entryPath returns an entry's name in lower case, and with forward slashes.
func entryPath(entry *zip.File) string {
	return strings.ToLower(strings.ReplaceAll(entry.Name, `\`, "/"))
}

// isDocument reports whether the entries are the parts of an Office or OpenDocument file,
// or the arrays of a NumPy archive.
func isDocument(entries []*zip.File) bool {
	arrays := 0
	for _, entry := range entries {
		switch name := entryPath(entry); path.Base(name) {
		case "[content_types].xml", "workbook.xml", "workbook.xml.rels", "workbook.bin", "content.xml":
			return true
		case name: // NumPy makes no folders.
			if path.Ext(name) == ".npy" {
				arrays++
			}
		}
	}
	return arrays > 0 && arrays == len(entries)
}

// chooseTable returns the one entry that may be a table, and the names of the notes beside it.
func chooseTable(entries []*zip.File) (table *zip.File, notes []string, err error) {
	var tables []string
	for _, entry := range entries {
		switch name := entryPath(entry); {
		case !entry.Mode().IsRegular() || isClutter(name):
		case isNote(path.Base(name)):
			notes = append(notes, entry.Name)
		default:
			table, tables = entry, append(tables, entry.Name)
		}
	}
	switch {
	case len(tables) > 1:
		return nil, nil, fmt.Errorf("the zip archive holds %d files that may be tables: %s; unpack it, or pipe one in: unzip -p ARCHIVE %s | owlreg COMMAND -",
			len(tables), wording.ListQuoted(tables), wording.Quote(tables[0]))
	case table != nil:
		return table, notes, nil
	case len(notes) > 0:
		return nil, nil, fmt.Errorf("the zip archive holds no table, only %s; if the data is among those, pipe it in with unzip -p", wording.ListQuoted(notes))
	}
	return nil, nil, errors.New("the zip archive holds no table, only folders and hidden files if anything; pack the data again")
}

// isClutter recognises folders, and the files that systems and programs leave in them.
func isClutter(name string) bool {
	for part := range strings.SplitSeq(name, "/") {
		if part == "__macosx" || strings.HasPrefix(part, ".") && part != "." && part != ".." {
			return true
		}
	}
	base := path.Base(name)
	return strings.HasSuffix(name, "/") || strings.HasPrefix(base, "~$") || slices.Contains([]string{"thumbs.db", "desktop.ini", "_success", "icon\r"}, base)
}

// isNote recognises a file that describes the data. A name such as licenses.csv is not one.
func isNote(base string) bool {
	switch extension := path.Ext(base); extension {
	case ".md", ".rst", ".pdf", ".doc", ".docx", ".odt", ".rtf", ".htm", ".html", ".names", ".cff", ".bib", ".png", ".jpg", ".jpeg":
		return true
	case "", ".txt", ".1st":
		stem := strings.TrimSuffix(base, extension)
		first, _, _ := strings.Cut(stem, "-") // as in LICENSE-MIT
		return strings.Contains(stem, "readme") ||
			slices.Contains([]string{"read_me", "read me", "license", "licence", "copying", "copyright", "notice", "citation", "changelog"}, first)
	}
	return false
}
