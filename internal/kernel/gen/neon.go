package main

import (
	"fmt"
	"log"
	"slices"
	"strings"
)

// neon collects the arm64 assembly. Vector registers are numbered by hand, and general ones are
// handed out in turn.
type neon struct {
	text      strings.Builder
	constants constantTable

	// The function being written
	frame         []string // the names of its parameters and results
	taken, labels int
}

const (
	neonRegisters = 32
	neonBytes     = 16 // in a vector
)

// general is a general-purpose register.
type general int

func (r general) String() string { return fmt.Sprint("R", int(r)) }

// usable leaves out the linker's R16 and R17, the system's R18, and Go's own, from R27 up.
var usable = []general{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 19, 20, 21, 22, 23, 24, 25, 26}

// emit writes an instruction in Go's syntax, with the destination last.
func (a *neon) emit(format string, operands ...any) {
	fmt.Fprintf(&a.text, "\t"+format+"\n", operands...)
}

func (a *neon) function(r routine) {
	a.frame, a.taken, a.labels = r.signature.parameterNames(), 0, 0
	for result := range r.signature.parse().Results().Variables() {
		a.frame = append(a.frame, result.Name())
	}
	fmt.Fprintf(&a.text, "// func %[1]sNEON%[2]s\nTEXT ·%[1]sNEON(SB), NOSPLIT, $0-%[3]d\n", r.name, r.signature, 8*len(a.frame))
	r.neon(a)
	a.emit("RET\n")
}

// file returns the functions, followed by their constants, each of which fills a vector.
func (a *neon) file() []byte {
	text := fmt.Appendf(nil, header+"#include \"textflag.h\"\n\n%s", "!purego", &a.text)
	for i := range 2 * len(a.constants.entries) {
		text = fmt.Appendf(text, "DATA constants<>+%d(SB)/8, $0x%016x\n", 8*i, a.constants.entries[i/2])
	}
	return fmt.Appendf(text, "GLOBL constants<>(SB), RODATA|NOPTR, $%d\n", neonBytes*len(a.constants.entries))
}

func (a *neon) general() general {
	if a.taken == len(usable) {
		log.Fatalf("the function of %v needs too many general registers", a.frame)
	}
	a.taken++
	return usable[a.taken-1]
}

// copyOf returns a new register with the value of r.
func (a *neon) copyOf(r general) general {
	twin := a.general()
	a.emit("MOVD %s, %s", r, twin)
	return twin
}

// address returns where a parameter or a result is on the stack.
func (a *neon) address(name string) string {
	if !slices.Contains(a.frame, name) {
		log.Fatalf("%s is not one of %v", name, a.frame)
	}
	return fmt.Sprintf("%s+%d(FP)", name, 8*slices.Index(a.frame, name))
}

func (a *neon) param(name string) general {
	r := a.general()
	a.emit("MOVD %s, %s", a.address(name), r)
	return r
}

// pointers loads count pointers from the array that a parameter points to.
func (a *neon) pointers(name string, count int) (out []general) {
	array := a.param(name)
	for i := range count {
		out = append(out, a.general())
		a.emit("MOVD %d(%s), %s", 8*i, array, out[i])
	}
	return out
}

// broadcast fills vector i with a float64 parameter.
func (a *neon) broadcast(name string, i int) {
	a.emit("FMOVD %s, F%d", a.address(name), i)
	a.op(dup2d, i, i)
}

// broadcast4 fills four vectors from first with the array a parameter points to.
func (a *neon) broadcast4(name string, first int) {
	a.emit("VLD4R (%s), [V%d.D2, V%d.D2, V%d.D2, V%d.D2]", a.param(name), first, first+1, first+2, first+3)
}

// zero clears the first count vectors.
func (a *neon) zero(count int) {
	for i := range count {
		a.op(clearBits, i)
	}
}

// span lists count registers from first.
func span(first, count int) (registers []int) {
	for i := range count {
		registers = append(registers, first+i)
	}
	return registers
}

// load fills registers with consecutive vectors, from an offset in bytes.
func (a *neon) load(base general, offset int, registers ...int) {
	for pair := range slices.Chunk(registers, 2) {
		if len(pair) == 2 {
			a.emit("FLDPQ %d(%s), (F%d, F%d)", offset, base, pair[0], pair[1])
		} else {
			a.emit("FMOVQ %d(%s), F%d", offset, base, pair[0])
		}
		offset += 2 * neonBytes
	}
}

// store writes registers to consecutive vectors.
func (a *neon) store(base general, registers ...int) {
	offset := 0
	for pair := range slices.Chunk(registers, 2) {
		if len(pair) == 2 {
			a.emit("FSTPQ (F%d, F%d), %d(%s)", pair[0], pair[1], offset, base)
		} else {
			a.emit("FMOVQ F%d, %d(%s)", pair[0], offset, base)
		}
		offset += 2 * neonBytes
	}
}

// advance adds a number of bytes to each pointer.
func (a *neon) advance(bytes int, pointers ...general) {
	for _, pointer := range pointers {
		a.emit("ADD $%d, %s", bytes, pointer)
	}
}

// repeat emits a loop that runs body while left is at least step, and takes step from left each
// time. The body may not use left.
func (a *neon) repeat(left general, step int, body func()) {
	a.labels++
	label := a.labels
	a.emit("SUBS $%d, %s", step, left)
	a.emit("BLT done%d", label)
	fmt.Fprintf(&a.text, "\nloop%d:\n", label)
	body()
	a.emit("SUBS $%d, %s", step, left)
	a.emit("BGE loop%d", label)
	fmt.Fprintf(&a.text, "\ndone%d:\n", label)
	a.emit("ADD $%d, %s", step, left)
}

// stretch is the part of some float64 vectors that one round of a sweep covers.
type stretch struct {
	*neon
	slots int  // vectors in the round
	tail  bool // the round has one element: a load clears the other lane, and a store omits it
}

// read fills a register for each slot from the vector that base points into.
func (s stretch) read(base general, registers ...int) {
	if s.tail {
		s.emit("FMOVD (%s), F%d", base, registers[0])
	} else {
		s.load(base, 0, registers...)
	}
}

// write is the reverse of read.
func (s stretch) write(base general, registers ...int) {
	if s.tail {
		s.emit("FMOVD F%d, (%s)", registers[0], base)
	} else {
		s.store(base, registers...)
	}
}

// sweep emits body over the elements that the parameter "n" counts, and moves the pointers to
// float64 vectors along. It takes unroll vectors at a time, then one, and then any odd element.
func (a *neon) sweep(unroll int, vectors []general, body func(stretch)) {
	left := a.param("n")
	for _, slots := range slices.Compact([]int{unroll, 1}) {
		a.repeat(left, 2*slots, func() {
			body(stretch{a, slots, false})
			a.advance(neonBytes*slots, vectors...)
		})
	}
	a.emit("CBZ %s, swept", left)
	body(stretch{a, 1, true})
	a.text.WriteString("\nswept:\n")
}

// fold combines registers pairwise into the first. Their number is a power of two.
func (a *neon) fold(combine instruction, registers ...int) {
	for stride := 1; stride < len(registers); stride *= 2 {
		for i := 0; i < len(registers); i += 2 * stride {
			a.op(combine, registers[i], registers[i], registers[i+stride])
		}
	}
}
