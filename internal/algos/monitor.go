package algos

import (
	"context"
	"time"
)

// monitor counts the iterations of one solve, holds its result so far, and decides when it must stop.
type monitor struct {
	Limits
	tracer func(Progress)
	ctx    context.Context
	began  time.Time // the start, moved later by any time spent tracing
	// isStuck, if not nil, reports whether more iterations would be futile.
	isStuck func() bool

	result Result
	traced int // how many iterations have been traced, counting iteration 0
}

func newMonitor(ctx context.Context, limits Limits, tracer func(Progress)) *monitor {
	return &monitor{ctx: ctx, Limits: limits, tracer: tracer, began: time.Now()}
}

// finish returns the result, or the error of the context.
func (m *monitor) finish() (Result, error) {
	if m.result.Stop == interrupted {
		return Result{}, m.ctx.Err()
	}
	m.result.Elapsed = m.elapsed()
	return m.result, nil
}

func (m *monitor) elapsed() time.Duration { return time.Since(m.began) }

// record makes p the result, and reports whether it meets the tolerance.
func (m *monitor) record(o objective, p *point) bool {
	m.result.Beta, m.result.Loss, m.result.Certified = p.beta, p.loss, o.certified
	m.result.Objective, m.result.Gap = o.certify(p)
	return m.result.Gap <= m.Tolerance
}

// trace passes the current iteration to the tracer, unless it has had it already. It first calls prepare,
// if that is not nil, to bring the result up to date. The clock is stopped meanwhile.
func (m *monitor) trace(prepare func()) {
	if m.tracer == nil || m.traced > m.result.Iterations {
		return
	}
	m.traced = m.result.Iterations + 1
	elapsed := m.elapsed()
	if prepare != nil {
		prepare()
	}
	m.result.Elapsed = elapsed
	m.tracer(m.result.Progress)
	m.began = time.Now().Add(-elapsed)
}

// expired reports whether the time is up or the context is cancelled, and records which. It serves work
// that is not counted in iterations.
func (m *monitor) expired() bool {
	return (m.ctx.Err() != nil || m.MaxTime > 0 && m.elapsed() >= m.MaxTime) && m.spent()
}

// spent reports whether any limit has been reached, and records which.
func (m *monitor) spent() bool {
	switch {
	case m.ctx.Err() != nil:
		m.result.Stop = interrupted
	case m.result.Iterations >= m.MaxIterations:
		m.result.Stop = IterationLimit
	case m.MaxTime > 0 && m.elapsed() >= m.MaxTime:
		m.result.Stop = TimeLimit
	case m.isStuck != nil && m.isStuck():
		m.result.Stop = Stalled
	default:
		return false
	}
	return true
}
