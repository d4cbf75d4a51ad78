package report

import (
	"html"
	"io"
	"strings"
	"text/template"

	"owlreg/internal/report/plot"
	"owlreg/internal/wording"
)

const pageStyle = `body{font:15px/1.45 system-ui,sans-serif;color:#111;background:#fff;max-width:64rem;margin:2rem auto;padding:0 1rem}
div{overflow-x:auto}table{border-collapse:collapse;font-variant-numeric:tabular-nums}
th,td{border-bottom:1px solid #ddd;padding:.25rem .6rem;text-align:left;vertical-align:top}
figure{margin:1.5rem 0}svg{width:100%;max-width:50rem;height:auto}figcaption{color:#555;max-width:50rem}
.held,.not-held,.not-tested,.skipped{font-weight:600;white-space:nowrap}
.held{background:#d9f0e9}.not-held,.warning{background:#f9e3d2}.warning{padding:.5rem}`

// pages has an experiment's page, and the index of several. They have no script and no outside
// resource. All text must pass through the function "text".
const pages = `
{{define "head"}}<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>owlreg bench {{text .}}</title>
<style>` + pageStyle + `</style>
</head>
<body>
<h1>owlreg bench {{text .}}</h1>{{end}}

{{define "claim"}}<td>{{text .Says}}</td><td class="{{class .Verdict}}">{{.Verdict}}</td><td>{{text .Paper}}</td><td>{{text .Ours}}</td>{{end}}

{{define "experiment"}}{{template "head" .Name}}
<p>{{text .About}}. After {{text .Paper}}.</p>
{{range .Warnings}}<p class="warning">Warning: {{text .}}.</p>
{{end}}<h2>Claims</h2>
<div><table>
<tr><th>Claim</th><th>Verdict</th><th>The paper</th><th>This run</th><th>Held if</th></tr>
{{range .Claims}}<tr>{{template "claim" .}}<td>{{text .Rule}}</td></tr>
{{end}}</table></div>
{{range .Remarks}}<p>{{text .}}</p>
{{end}}<h2>Figures</h2>
{{range .Figures}}<figure>
{{svg .Figure}}<figcaption>{{text .Caption}}</figcaption>
</figure>
{{end}}{{range .Summaries}}<h2>{{text .Title}}</h2>
<div><table>
<tr>{{range .Headings}}<th>{{text .}}</th>{{end}}</tr>
{{range .RoundedRows}}<tr>{{range .}}<td>{{text .}}</td>{{end}}</tr>
{{end}}</table></div>
{{end}}<h2>Settings</h2>
<div><table>
<tr><th>Setting</th><th>Value</th><th>Chosen by</th></tr>
{{range .Settings}}<tr><td>{{text .Name}}</td><td>{{text .Value}}</td><td>{{text (print .Origin)}}</td></tr>
{{end}}</table></div>
<h2>This run</h2>
<div><table>
{{range .Run}}<tr><th>{{text .Name}}</th><td>{{text .Value}}</td></tr>
{{end}}<tr><th>Exact numbers</th><td>{{range $i, $file := .SheetFiles}}{{if $i}}, {{end}}<a href="{{text $file.Name}}">{{text $file.Name}}</a>{{end}}</td></tr>
</table></div>
</body>
</html>
{{end}}

{{define "index"}}{{template "head" "all"}}
<div><table>
<tr><th>Experiment</th><th>Claim</th><th>Verdict</th><th>The paper</th><th>This run</th></tr>
{{range .}}<tr><td>{{if eq .Verdict "skipped"}}{{text .Experiment}}{{else}}<a href="{{text (page .Experiment)}}">{{text .Experiment}}</a>{{end}}</td>{{template "claim" .}}</tr>
{{end}}</table></div>
</body>
</html>
{{end}}`

// pageWriter returns a function that writes one of the pages.
func pageWriter[T *Bench | []benchClaim](name string, content T) func(io.Writer) error {
	functions := template.FuncMap{
		"text":  func(text string) string { return html.EscapeString(wording.Printable(text)) },
		"class": func(v Verdict) string { return strings.ReplaceAll(string(v), " ", "-") },
		"page":  BenchPageName,
		"svg":   inlineSVG,
	}
	return func(out io.Writer) error {
		return template.Must(template.New("").Funcs(functions).Parse(pages)).ExecuteTemplate(out, name, content)
	}
}

// inlineSVG leaves out the XML prologue, for which HTML has no place.
func inlineSVG(figure plot.Figure) (string, error) {
	var svg strings.Builder
	err := figure.Write(&svg, plot.SVG)
	_, drawing, _ := strings.Cut(svg.String(), "<svg")
	return "<svg" + drawing, err
}
