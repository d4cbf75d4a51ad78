package extform

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
)

// Write writes the program in the format that it was built for. The file is ASCII,
// no line is longer than 255 bytes, and every number reads back exactly.
func (p *Program) Write(out io.Writer) error {
	w := &writer{Program: p, out: bufio.NewWriterSize(out, 1<<16)}
	switch p.options.Format {
	case LP:
		w.lp()
	case MPS:
		w.mps()
	case CBF:
		w.cbf()
	}
	return w.out.Flush()
}

// writer puts a Program together line by line. Its out keeps the first error.
type writer struct {
	*Program
	out  *bufio.Writer
	line []byte
}

// Each of these adds a field to the line, after a space.

func (w *writer) word(text string) *writer {
	w.line = append(append(w.line, ' '), text...)
	return w
}

func (w *writer) label(list *names, i int) *writer {
	w.line = append(append(w.line, ' '), list.at(i)...)
	return w
}

func (w *writer) count(n int) *writer {
	w.line = strconv.AppendInt(append(w.line, ' '), int64(n), 10)
	return w
}

func (w *writer) number(x float64) *writer {
	w.line = strconv.AppendFloat(append(w.line, ' '), x+0, 'g', -1, 64) // the sum turns −0 into 0
	return w
}

// end writes the line. In LP and MPS it keeps its first space, which sets it apart
// from the heading of a section.
func (w *writer) end() {
	w.line = append(w.line, '\n')
	if w.options.Format == CBF {
		_, _ = w.out.Write(w.line[1:])
	} else {
		_, _ = w.out.Write(w.line)
	}
	w.line = w.line[:0]
}

func (w *writer) heading(text string) { _, _ = w.out.WriteString(text + "\n") }

// legend writes the title and the Terms as comments. The user's text is quoted with
// Go's escapes, and goes on over further lines, which start with +, if it is long.
func (w *writer) legend(mark string) {
	comment := func(text string) {
		const width = 200
		lead := " "
		for ; len(text) > width; text, lead = text[width:], "+" {
			w.heading(mark + lead + text[:width])
		}
		w.heading(mark + lead + text)
	}
	comment(fmt.Sprintf("Written by owlreg: %+q", w.Title))
	comment("index variable term")
	for _, t := range w.Terms {
		text := fmt.Sprintf("%d %s %+q", t.Index, t.Variable, t.Name)
		if t.Class != "" {
			text += fmt.Sprintf(" class %+q", t.Class)
		}
		comment(text)
	}
}

func (p *Program) rowTerms(i int) []term {
	if i == 0 {
		return p.entries[:p.rows[0].end]
	}
	return p.entries[p.rows[i-1].end:p.rows[i].end]
}
