// Package workbook writes a sheet of an Excel workbook as delimited text, so
// that titles, headers and cells are understood exactly as in a text table.
package workbook
