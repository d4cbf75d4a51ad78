// Package digest hashes lists of numbers, so that two runs can tell whether they read the same data.
package digest
