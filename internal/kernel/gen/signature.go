package main

import (
	"go/token"
	"go/types"
	"log"
	"strings"
)

// signature is the parameters and results of a function, as Go writes them after its name.
type signature string

func (s signature) parse() *types.Signature {
	parsed, err := types.Eval(token.NewFileSet(), nil, token.NoPos, "func"+string(s))
	if err != nil {
		log.Fatalf("%s: %v", s, err)
	}
	return parsed.Type.(*types.Signature)
}

// forward returns the statement by which a function with this signature hands its work to another.
func (s signature) forward(callee string, arguments []string) string {
	call := callee + "(" + strings.Join(arguments, ", ") + ")\n"
	if s.parse().Results().Len() > 0 {
		return "return " + call
	}
	return call
}

func (s signature) parameterNames() (names []string) {
	for p := range s.parse().Params().Variables() {
		names = append(names, p.Name())
	}
	return names
}
