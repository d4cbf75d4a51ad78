// Package memory tells readers how much they may allocate, so that data too
// large for the machine is refused instead of being killed.
package memory
