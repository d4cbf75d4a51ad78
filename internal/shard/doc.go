// Package shard divides a run's units of work among separate processes, and gives
// their results a file from which a missing, doubled, cut or foreign one can be told.
//
// The file is one line of JSON, so that several can share a stream: an envelope around a
// Header and the payload of its Kind. Every version that was released must stay readable.
package shard
