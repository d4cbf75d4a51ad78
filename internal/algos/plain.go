package algos

import "math"

// stepper is an iterative method that leaves stopping and tracing to its caller.
type stepper interface {
	// step moves p to the next iterate.
	step(loss Loss, penalty proximal, p *point)
}

// resetter is a stepper whose steps depend on the earlier iterates of the same solve.
type resetter interface {
	// reset forgets those iterates.
	reset()
}

// plain runs a stepper as published: on all features, with no screening.
type plain struct {
	*Solver
	stepper stepper
}

func plainly(start func(*Solver) stepper) func(*Solver) runner {
	return func(s *Solver) runner { return plain{s, start(s)} }
}

func (r plain) run(m *monitor) {
	if method, ok := r.stepper.(resetter); ok {
		method.reset()
	}
	for ; ; m.result.Iterations++ {
		done := m.record(r.objective, &r.at)
		if spent := m.spent(); done || spent {
			// A stepper may update g rather than evaluate it. The certificate may not.
			r.at.evaluate(r.loss)
			done = m.record(r.objective, &r.at)
		}
		m.trace(nil)
		if done {
			m.result.Stop = Converged
		} else if math.IsNaN(r.at.loss) {
			m.result.Stop = Diverged
		}
		if done || m.result.Stop != Converged {
			return
		}
		r.stepper.step(r.loss, r.objective.proximal, &r.at)
	}
}
