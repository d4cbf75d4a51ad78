package report

import (
	"io"
	"slices"

	"owlreg/internal/report/plot"
)

// Bench is the outcome of one experiment.
type Bench struct {
	Name, Paper, About string
	// Run lists what tells this run from another: the size, seed, hardware and data.
	Run      []Setting
	Settings []Setting
	Claims   []Claim
	// Warnings count the fits that missed their tolerance. Remarks help to read the rest.
	Warnings, Remarks []string
	Figures           []BenchFigure
	// Summaries are on the page too. Raw sheets are only files.
	Summaries, Raw []Sheet
	// Skipped, if not empty, says why the experiment was not run.
	Skipped string
}

// Origin says who chose a setting.
type Origin string

// Setting is one choice in an experiment.
type Setting struct {
	Name, Value string
	Origin      Origin
}

// Verdict is what a run says of a claim.
type Verdict string

// The verdicts.
const (
	Held     Verdict = "held"
	NotHeld  Verdict = "not held"
	Untested Verdict = "not tested"
	Skipped  Verdict = "skipped"
)

// Claim sets a run's result beside a paper's.
type Claim struct {
	Says    string  `json:"claim"`
	Verdict Verdict `json:"verdict"`
	Paper   string  `json:"paper"`
	Ours    string  `json:"ours"`
	// Rule is the test that gave the Verdict.
	Rule string `json:"rule"`
}

// BenchFigure is a figure, with the end of its file's name.
type BenchFigure struct {
	Name, Caption string
	plot.Figure
}

// File is a file to be written.
type File struct {
	Name  string
	Write func(io.Writer) error
}

// BenchIndexName is the file that links the pages of several experiments.
const BenchIndexName = "index.html"

// BenchPageName is the file of an experiment's page. Its other files are
// experiment-*, with an extension.
func BenchPageName(experiment string) string { return experiment + ".html" }

// Files lists the experiment's sheets, its figures as SVG and in further formats,
// and last its page.
func (b *Bench) Files(formats []plot.Format) (files []File) {
	files = b.SheetFiles()
	for _, figure := range b.Figures {
		for _, format := range append([]plot.Format{plot.SVG}, formats...) {
			files = append(files, File{b.fileName(figure.Name, string(format)), func(w io.Writer) error { return figure.Write(w, format) }})
		}
	}
	return append(files, File{BenchPageName(b.Name), pageWriter("experiment", b)})
}

func (b *Bench) fileName(part, extension string) string { return b.Name + "-" + part + "." + extension }

// SheetFiles lists the experiment's files of CSV.
func (b *Bench) SheetFiles() (files []File) {
	for _, sheet := range slices.Concat(b.Raw, b.Summaries, []Sheet{NewSheet("claims", "", b.Claims)}) {
		files = append(files, File{b.fileName(sheet.Name, "csv"), sheet.writeCSV})
	}
	return files
}

// BenchIndex is a page of the verdicts of several experiments.
func BenchIndex(benches []*Bench) File {
	return File{BenchIndexName, pageWriter("index", benchClaims(benches))}
}

// benchClaim is a row of the results of several experiments.
type benchClaim struct {
	Experiment string `json:"experiment"`
	Claim
}

func benchClaims(benches []*Bench) (rows []benchClaim) {
	for _, b := range benches {
		if b.Skipped != "" {
			rows = append(rows, benchClaim{b.Name, Claim{Verdict: Skipped, Ours: b.Skipped}})
		}
		for _, claim := range b.Claims {
			rows = append(rows, benchClaim{b.Name, claim})
		}
	}
	return rows
}

// writeRecords writes rows as CSV, or as JSON under a key.
func writeRecords[Row any](p Printer, key string, rows []Row) error {
	if p.Format == JSON {
		return WriteJSON(p.Out, map[string][]Row{key: rows})
	}
	return NewSheet("", "", rows).writeCSV(p.Out)
}

// Claims writes the verdicts of some experiments.
func (p Printer) Claims(benches []*Bench) error {
	rows := benchClaims(benches)
	if p.Format != Table {
		return writeRecords(p, "claims", rows)
	}
	t := newTable("lll", "experiment", "verdict", "claim")
	for _, row := range rows {
		if row.Verdict == Skipped {
			t.row(row.Experiment, string(row.Verdict), row.Ours)
			continue
		}
		t.row(row.Experiment, string(row.Verdict), row.Says)
		t.row("", "", "  paper: "+row.Paper)
		t.row("", "", "  ours:  "+row.Ours)
	}
	return t.write(p.Out)
}

// Experiment is a row of the list of experiments.
type Experiment struct {
	Name  string `json:"name"`
	About string `json:"shows"`
	// Data is the file that it needs, if any.
	Data  string `json:"data"`
	Paper string `json:"paper"`
}

// Experiments lists them.
func (p Printer) Experiments(list []Experiment) error {
	if p.Format != Table {
		return writeRecords(p, "experiments", list)
	}
	t := newTable("lll", "name", "shows", "data")
	for _, e := range list {
		t.row(e.Name, e.About, e.Data)
	}
	return t.write(p.Out)
}
