package main

import (
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// workload is a 100-step SLOPE path on one data set.
type workload struct {
	name     string
	loss     loss
	minRatio string
	// A workload is a file in the caller's folder, or else synthetic. A CSV file has
	// its response first and, under the Cox loss, its events second.
	file, response, event string
	synthetic             design
	// Further work is timed on this data: if chosen, cv with its default grid; if variants, other modes and constraints;
	// and if penalties, other penalties.
	chosen, variants, penalties bool
}

// loss is a value of owlreg's --loss.
type loss string

const (
	squared     loss = "squared"
	logistic    loss = "logistic"
	poisson     loss = "poisson"
	multinomial loss = "multinomial"
	cox         loss = "cox"
)

var workloads = []workload{
	{name: "gasoline", loss: squared, minRatio: "0.01", file: "gasoline.csv", response: "octane", variants: true},
	{name: "riboflavin", penalties: true, chosen: true, loss: squared, minRatio: "0.01", file: "riboflavin.csv", response: "y", variants: true},
	{name: "nki", penalties: true, loss: squared, minRatio: "0.01", file: "nki.csv", response: "eventdeath"},
	{name: "reuters", loss: squared, minRatio: "0.05", file: "reuters-train.svm", variants: true},
	{name: "mouse", chosen: true, loss: squared, minRatio: "0.05", file: "plink/mouse.bed"},
	{name: "wide", penalties: true, chosen: true, loss: squared, minRatio: "0.02", synthetic: design{rows: 200, columns: 20_000, correlation: 0.6, effects: 20}, variants: true},
	{name: "tall", loss: squared, minRatio: "0.001", synthetic: design{rows: 20_000, columns: 500, correlation: 0.6, effects: 40}, variants: true},
	{name: "correlated", penalties: true, chosen: true, loss: squared, minRatio: "0.01", synthetic: design{rows: 1000, columns: 5000, correlation: 0.8, effects: 50}, variants: true},
	{name: "collinear", chosen: true, loss: squared, minRatio: "0.01", synthetic: design{rows: 400, columns: 8000, correlation: 0.99, effects: 30}},
	{name: "factor", penalties: true, chosen: true, loss: squared, minRatio: "0.01", synthetic: design{rows: 500, columns: 20_000, factors: 10, effects: 30}},
	{name: "nki-logistic", chosen: true, loss: logistic, minRatio: "0.01", file: "nki.csv", response: "eventdeath", variants: true},
	{name: "newsgroups", loss: logistic, minRatio: "0.1", file: "newsgroups.svm.bz2", variants: true},
	{name: "large-logistic", chosen: true, loss: logistic, minRatio: "0.02", synthetic: design{rows: 2000, columns: 10_000, correlation: 0.6, effects: 50}},
	{name: "tall-logistic", loss: logistic, minRatio: "0.001", synthetic: design{rows: 100_000, columns: 100, correlation: 0.5, effects: 20}},
	{name: "tall-poisson", loss: poisson, minRatio: "0.001", synthetic: design{rows: 100_000, columns: 100, correlation: 0.5, effects: 20}},
	{name: "digits", loss: multinomial, minRatio: "0.001", file: "digits.csv", response: "y"},
	{name: "wide-classes", loss: multinomial, minRatio: "0.01", synthetic: design{rows: 200, columns: 5000, correlation: 0.6, effects: 8, classes: 5}},
	{name: "tall-classes", loss: multinomial, minRatio: "0.001", synthetic: design{rows: 10_000, columns: 50, correlation: 0.5, effects: 10, classes: 10}},
	{name: "many-classes", loss: multinomial, minRatio: "0.001", synthetic: design{rows: 2000, columns: 10, correlation: 0.5, effects: 5, classes: 50}},
	{name: "responses", loss: squared, minRatio: "0.02", response: "y*", synthetic: design{rows: 300, columns: 5000, correlation: 0.6, effects: 30, responses: 10}},
	{name: "sorlie", loss: cox, minRatio: "0.05", file: "sorlie.csv", response: "time", event: "status"},
	{name: "wide-cox", chosen: true, loss: cox, minRatio: "0.05", synthetic: design{rows: 500, columns: 10_000, correlation: 0.6, effects: 20}},
	{name: "tall-cox", loss: cox, minRatio: "0.001", synthetic: design{rows: 50_000, columns: 100, correlation: 0.5, effects: 20}},
}

var largeWorkloads = []workload{
	{name: "wide-x10", loss: squared, minRatio: "0.02", synthetic: design{rows: 200, columns: 200_000, correlation: 0.6, effects: 20}},
	{name: "tall-x10", loss: squared, minRatio: "0.001", synthetic: design{rows: 200_000, columns: 500, correlation: 0.6, effects: 40}},
}

// locate returns the path of a workload's file. It writes a synthetic one, unless the caller's folder has
// a CSV file of the workload's name.
func (b *bench) locate(w workload) (string, error) {
	if w.file == "" {
		given := filepath.Join(b.data, w.name+".csv")
		if _, err := os.Stat(given); err == nil && b.data != "" {
			return given, nil
		}
		path := filepath.Join(b.scratch, "synthetic.csv")
		return path, w.synthetic.write(path, w.loss, rand.New(rand.NewPCG(b.seed, 0)))
	}
	if b.data == "" {
		return "", errors.New("no folder of real data was named")
	}
	path := filepath.Join(b.data, w.file)
	_, err := os.Stat(path)
	return path, err
}
