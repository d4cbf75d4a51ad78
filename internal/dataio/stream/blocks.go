package stream

import (
	"bytes"
	"runtime"
	"slices"
	"sync"
)

const (
	minBlock = 256 << 10
	maxBlock = 4 << 20
	// inFlight bounds the text being parsed at once. One reader could not
	// feed more workers than it leaves room for.
	inFlight = 8 << 20
)

// Job describes how to parse text in blocks. T is a worker's result; values of
// T are reused, so that their buffers are too.
type Job[T any] struct {
	// Threads is the most workers to use; 0 means one for each core.
	Threads int
	// LineLength is the length of a typical line, if known. It sizes the blocks.
	LineLength int
	// Cut returns the length of the whole records at the start of some whole
	// lines. If it is nil, each line is a record.
	Cut func(lines []byte) int
	// Parse fills result from text, which ends in "\n" and starts at the given
	// line. Calls run concurrently.
	Parse func(result *T, text []byte, line int)
	// Consume takes the results in the order of the text, on the caller's
	// goroutine. The result and its text are valid only during the call.
	Consume func(result *T) error
}

type block[T any] struct {
	text   []byte
	line   int
	result T
	parsed chan struct{}
}

// Run parses the rest of in, which cannot be read afterwards. Where blocks end
// depends on the text alone, so results and errors do not depend on threads or
// timing.
func (job Job[T]) Run(in *Input) error {
	size := min(max(8*job.LineLength, minBlock), maxBlock)
	workers := job.Threads
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	workers = min(workers, inFlight/size)
	slots := min(2*workers+2, inFlight/size+2)
	free, unparsed, ordered := make(chan *block[T], slots), make(chan *block[T], slots), make(chan *block[T], slots)
	for range slots {
		free <- &block[T]{parsed: make(chan struct{}, 1)}
	}

	var running sync.WaitGroup
	defer running.Wait()
	defer in.cancel()
	var readErr error
	running.Go(func() {
		defer close(ordered)
		defer close(unparsed)
		source := splitter{in: in, size: size, cut: job.Cut}
		for {
			select {
			case <-in.ctx.Done():
				readErr = in.ctx.Err()
				return
			case b := <-free:
				b.line = in.Line
				b.text, readErr = source.next(b.text)
				if readErr != nil || len(b.text) == 0 {
					return
				}
				unparsed <- b
				ordered <- b
			}
		}
	})
	for range workers {
		running.Go(func() {
			for b := range unparsed {
				job.Parse(&b.result, b.text, b.line)
				b.parsed <- struct{}{}
			}
		})
	}
	for b := range ordered {
		<-b.parsed
		if err := job.Consume(&b.result); err != nil {
			return err
		}
		free <- b
	}
	return readErr
}

// splitter cuts text into blocks of whole records.
type splitter struct {
	in   *Input
	size int
	cut  func(lines []byte) int
	rest []byte // This is the start of a record that the last block could not hold.
}

// next returns the next block in buffer's storage, or nothing at the end.
func (s *splitter) next(buffer []byte) ([]byte, error) {
	buffer = append(buffer[:0], s.rest...)
	s.rest = s.rest[:0]
	limit := s.in.lineLimit()
	for size := s.size; ; size = grown(size, limit) {
		have := len(buffer)
		if have >= size {
			continue
		}
		buffer = slices.Grow(buffer, size-have)
		n, err := s.in.Fill(buffer[have:size])
		if err != nil {
			return nil, err
		}
		buffer = buffer[:have+n]
		if len(buffer) < size {
			if len(buffer) > 0 && buffer[len(buffer)-1] != '\n' {
				buffer = append(buffer, '\n')
			}
			return buffer, nil
		}
		end := bytes.LastIndexByte(buffer, '\n') + 1
		if s.cut != nil {
			end = s.cut(buffer[:end])
		}
		if end > 0 {
			s.rest = append(s.rest, buffer[end:]...)
			s.in.Line += bytes.Count(buffer[:end], newline)
			return buffer[:end], nil
		}
		if size >= limit {
			return nil, s.in.lineTooLong(s.in.Line)
		}
	}
}
