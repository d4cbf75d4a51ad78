// Command owlreg fits regressions with the ordered weighted L1 norm (SLOPE, OSCAR)
// and the k-support norm. See `owlreg help`.
package main

import "os"

func main() {
	if os.Getenv("GOGC") == "" {
		paceCollector()
	}
	os.Exit(run(handleSignals(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
