package main

import (
	"go/types"
	"log"
	"slices"
	"strings"
)

// elementwise is a kernel that does the same to each element of some vectors. All of an element's
// loads come before its stores, so an output may also be an input.
type elementwise struct {
	name string
	// signature is that of the Go twin, whose name ends in Go. Each parameter is a []float64 or a
	// float64, and each result a named float64. The first vector gives the length.
	signature signature
	effects   []effect

	parameters []parameter
	results    []string
}

type parameter struct {
	name   string
	vector bool
}

// describe returns the kernel that has these effects on each element.
func describe(name string, s signature, effects ...effect) elementwise {
	k, function := elementwise{name: name, signature: s, effects: effects}, s.parse()
	for p := range function.Params().Variables() {
		_, vector := p.Type().(*types.Slice)
		k.parameters = append(k.parameters, parameter{p.Name(), vector})
	}
	for result := range function.Results().Variables() {
		k.results = append(k.results, result.Name())
	}
	return k
}

// routine returns the kernel's assembly, which takes a pointer for each vector, and then their length n.
func (k elementwise) routine() routine {
	pointers := strings.ReplaceAll(string(k.signature), "[]", "*")
	return routine{
		name: k.name, signature: signature(strings.Replace(pointers, ")", ", n int)", 1)),
		avx: func(s isa) { s.elementwise(k) }, neon: func(a *neon) { a.elementwise(k) },
	}
}

func (k elementwise) isVector(name string) bool {
	at := slices.IndexFunc(k.parameters, func(p parameter) bool { return p.name == name })
	if at < 0 {
		log.Fatalf("%s has no parameter %s", k.name, name)
	}
	return k.parameters[at].vector
}

// effect is something that a kernel does with a value.
type effect struct {
	kind   effectKind
	target string // a vector or a result
	value  *expr
}

type effectKind int

const (
	stores effectKind = iota
	sums
	maximizes
)

func store(vector string, x *expr) effect { return effect{stores, vector, x} }

// increase adds x to the element of a vector.
func increase(vector string, x *expr) effect { return store(vector, arg(vector).plus(x)) }

func accumulator(result string) *expr { return intern(expr{op: opAccumulator, name: result}) }

// sum makes a result the sum of x over all elements.
func sum(result string, x *expr) effect {
	return effect{sums, result, accumulator(result).plus(apply(opTrim, x))}
}

// sumProducts makes a result the sum of x·y over all elements.
func sumProducts(result string, x, y *expr) effect {
	return effect{sums, result, apply(opTrim, x).timesPlus(apply(opTrim, y), accumulator(result))}
}

// largest makes a result the greatest of 0 and x over all elements, or NaN if any x is.
func largest(result string, x *expr) effect {
	return effect{maximizes, result, greater(accumulator(result), apply(opTrim, x))}
}
