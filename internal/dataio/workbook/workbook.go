package workbook

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/usage"
)

const (
	// MaxSize is the most that a workbook may hold, packed or unpacked.
	MaxSize = 2<<30 - 1
	// Delimiter separates the fields of Sheet.Text.
	Delimiter = '\t'
)

// Sheet is one sheet of a workbook.
type Sheet struct {
	Name string
	// Text has a line for each row, which ends at its last value.
	Text []byte
	// Others names the other visible sheets that hold data, unless the sheet
	// was asked for.
	Others []string
}

// Read converts the sheet of the given name or number, or the first visible one
// with a table if name is empty.
func Read(ctx context.Context, data []byte, name string) (*Sheet, error) {
	var sheet *Sheet
	done := make(chan error, 1)
	go func() { // Opening a large workbook takes long, and excelize cannot be stopped.
		var err error
		sheet, err = read(ctx, data, name)
		done <- err
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-done:
		return sheet, err
	}
}

func read(ctx context.Context, data []byte, name string) (sheet *Sheet, err error) {
	if err := checkArchive(data); err != nil {
		return nil, err
	}
	defer func() {
		// excelize indexes tables with numbers taken from the file.
		if failure := recover(); failure != nil {
			sheet, err = nil, damaged(fmt.Errorf("%v", failure))
		}
	}()
	// With equal limits excelize writes no temporary files.
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: MaxSize, UnzipXMLSizeLimit: MaxSize})
	if err != nil {
		return nil, damaged(err)
	}
	defer func() { _ = book.Close() }() // Nothing was written.

	sheet = &Sheet{}
	if name != "" {
		sheet.Name, err = findSheet(book.GetSheetList(), name)
	} else {
		sheet.Name, sheet.Others, err = firstTable(book)
	}
	if err != nil {
		return nil, err
	}
	sheet.Text, err = convert(ctx, book, sheet.Name)
	return sheet, err
}

func damaged(err error) error {
	return fmt.Errorf("the workbook is cut short or damaged (%s); save it again, as .xlsx or CSV", cell.Printable(err.Error()))
}

// checkArchive says what a zip archive is, if it is no .xlsx workbook.
func checkArchive(data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return damaged(err)
	}
	has := func(suffix string) bool {
		return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.HasSuffix(strings.ToLower(f.Name), suffix) })
	}
	unpacked := 0.0
	for _, file := range archive.File {
		unpacked += float64(file.UncompressedSize64)
	}
	switch {
	case has("workbook.bin"):
		return errors.New("this is a binary Excel workbook (.xlsb); save it as .xlsx or CSV")
	case has("content.xml"):
		return errors.New("this is an OpenDocument file (.ods); save it as .xlsx or CSV")
	case has(".npy"):
		return errors.New("this is a NumPy archive (.npz); unzip it, or write a sparse matrix with scipy.io.mmwrite")
	case !has("workbook.xml"):
		return errors.New("this is a zip archive, not a workbook; unzip it, or pipe one file from it with unzip -p")
	case unpacked > MaxSize:
		return errors.New("the workbook unpacks to more than the limit of 2 GiB; save the sheet as CSV")
	}
	return nil
}

func findSheet(names []string, wanted string) (string, error) {
	if at := slices.IndexFunc(names, func(name string) bool { return cell.Key(name) == cell.Key(wanted) }); at >= 0 {
		return names[at], nil
	}
	if number, err := strconv.Atoi(wanted); err == nil && 1 <= number && number <= len(names) {
		return names[number-1], nil
	}
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = cell.Quote(name)
	}
	return "", usage.Errorf("--sheet: there is no sheet %s; the workbook has %s", cell.Quote(wanted), cell.List(quoted))
}

// firstTable prefers a sheet with a table to one with only a few notes on it.
func firstTable(book *excelize.File) (first string, others []string, err error) {
	var filled []string
	best, bestRank := 0, content(0)
	for _, name := range book.GetSheetList() {
		if visible, err := book.GetSheetVisible(name); err != nil || !visible {
			continue
		}
		rank, err := survey(book, name)
		if err != nil {
			return "", nil, err
		}
		if rank > bestRank {
			best, bestRank = len(filled), rank
		}
		if rank > nothing {
			filled = append(filled, name)
		}
	}
	if len(filled) == 0 {
		return "", nil, errors.New("no visible sheet of the workbook holds data")
	}
	first = filled[best]
	return first, slices.Delete(filled, best, best+1), nil
}

// content ranks what a sheet holds.
type content int

const (
	nothing content = iota
	notes
	numbers
	table
)

func survey(book *excelize.File, name string) (content, error) {
	rows, err := book.Rows(name)
	if err != nil {
		return nothing, damaged(err)
	}
	found, filled, wide := nothing, 0, 0
	for filled < 200 && rows.Next() {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nothing, damaged(err)
		}
		if cells = slices.DeleteFunc(cells, func(text string) bool { return text == "" }); len(cells) == 0 {
			continue
		}
		filled, found = filled+1, max(found, notes)
		if len(cells) > 1 {
			wide++
		}
		if slices.ContainsFunc(cells, func(text string) bool { return cell.IsNumber([]byte(text)) }) {
			if found = numbers; len(cells) > 1 && wide > 1 {
				return table, nil
			}
		}
	}
	return found, nil
}
