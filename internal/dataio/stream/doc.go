// Package stream turns a file or pipe into bytes that a parser can trust:
// decompressed and, for text, in UTF-8 with "\n" line ends. It cuts text into
// blocks of whole lines, which are parsed in parallel and delivered in order.
package stream
