// Package penalty joins the operators of each penalty into the penalty h(β) that a
// solver sees, in Tikhonov or in Ivanov mode, and holds the table of penalties.
package penalty
