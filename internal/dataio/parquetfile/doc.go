// Package parquetfile reads the flat columns of a Parquet file, in batches of rows whose
// cells mean what they would in a text table.
//
// A file is a series of row groups, and then a footer that describes them. A row group has
// one chunk for each column. A chunk is a series of pages, each compressed on its own, of
// which the first may be a dictionary for the others.
//
// The format's constants and its Thrift protocol come from parquet-go. Pages are decoded
// here, because that library's decoders allocate whatever size a damaged file declares, and
// because its root package would lengthen the start of every command.
package parquetfile
