package delimited

import (
	"bytes"
	"slices"

	"owlreg/internal/wording"
)

// collector takes the parsed blocks in order, and hands on their rows. It decides what no
// block shows by itself, which is how the table ends.
type collector struct {
	*parser
	each func(*Block) error

	empty, comments passed
	// lastRow is the line on which the latest row starts, and afterRows the line after its end.
	lastRow, afterRows int
	// held has the records since that row, which are a footnote if no other row follows.
	held []remark
	// closed says that the closing line has been read.
	closed bool
	// fault is an error in the last line so far of a table that must be closed. If no more
	// lines come, its true cause is that the file is cut short.
	fault error
}

func (c *collector) consume(b *Block) error {
	switch {
	case c.fault != nil:
		return c.fault
	case c.closed && b.firstFilled > 0:
		return c.textAfterClosing(b.firstFilled)
	case c.closed:
		return nil
	}
	c.empty.add(b.empty)
	c.comments.add(b.comments)
	if len(b.Lines) > 0 || b.err != nil {
		if err := c.release(len(c.held)); err != nil {
			return err
		}
	}
	if err := c.deliver(b); err != nil {
		return err
	}
	if err := c.hold(b.remarks); err != nil {
		return err
	}
	c.closed = b.closing > 0
	if b.afterClosing > 0 {
		return c.textAfterClosing(b.afterClosing)
	}
	return nil
}

// hold keeps copies of the remarks that end a block, up to as many as a footnote can have.
func (c *collector) hold(remarks []remark) error {
	for _, r := range remarks {
		c.held = append(c.held, remark{text: bytes.Clone(r.text), lead: bytes.Clone(r.lead), line: r.line})
	}
	return c.release(len(c.held) - maxFootnote)
}

// release hands on the first count of the held records as rows.
func (c *collector) release(count int) error {
	if count <= 0 {
		return nil
	}
	b := c.parseRemarks(c.held[:count])
	c.held = slices.Delete(c.held, 0, count)
	return c.deliver(b)
}

// deliver hands on the rows of b, and then reports its fault. The rows go first, since one
// of them may hold an earlier fault.
func (c *collector) deliver(b *Block) error {
	if len(b.Lines) > 0 {
		c.lastRow, c.afterRows = b.Lines[len(b.Lines)-1], b.afterRows
	}
	if err := c.each(b); err != nil {
		return err
	}
	if b.err == nil {
		return nil
	}
	err := c.in.Errorf(b.line, "%w", b.err)
	if c.end != "" && b.endsInFault {
		c.fault = err
		return nil
	}
	return err
}

// finish checks the end of the table, and tells of the lines that were not rows.
func (c *collector) finish() error {
	if c.end != "" && !c.closed {
		return c.cutShort()
	}
	if len(c.held) > 0 {
		if err := c.release(c.footnotes.start(c.held, c.afterRows)); err != nil {
			return err
		}
	}
	if len(c.held) > 0 {
		c.in.Notef(c.held[0].line, "skipped %s below the table as a footnote, starting with %s", wording.Count(len(c.held), "line"), wording.Quote(c.held[0].lead))
	}
	tell := c.in.Notef
	if c.aligned {
		tell = c.in.Warnf
	}
	if c.comments.count > 0 {
		tell(c.comments.first, "skipped %s among the rows; if a row starts with #, put its first cell in quotes", wording.Count(c.comments.count, "comment line"))
	}
	if c.empty.count > 0 && c.empty.first < c.lastRow {
		c.in.Notef(c.empty.first, "lines with no values are no samples; write NA in one that should count")
	}
	return nil
}
