// Package parquetfile reads the flat columns of a Parquet file, in batches of rows whose
// cells mean what they would in a text table.
//
// A file is a series of row groups, and then a footer that describes them. A row group has
// one chunk for each column. A chunk is a series of pages, each compressed on its own, of
// which the first may be a dictionary for the others.
//
// parquet-go decodes the footer and the pages. This package checks the sizes that they declare
// first, and says what the values mean.
package parquetfile
