package model

import (
	"maps"
	"slices"
)

// Empty returns the model that has no penalised term. It keeps the intercept, the offset and the unpenalised terms.
func (p *Problem) Empty() Linear {
	return (&Fitter{given: p, form: form{problem: p}}).linear(solution{})
}

// CentreClasses makes each feature's coefficients sum to zero over the classes, if each class has its own. It changes no
// prediction. Without a penalty nothing else fixes their level.
func (l *Linear) CentreClasses() {
	if !l.Loss.PerClass {
		return
	}
	classes, byFeature := len(l.Intercepts), map[int][]Term{}
	for _, term := range l.Terms {
		byFeature[term.Feature] = append(byFeature[term.Feature], term)
	}
	l.Terms = l.Terms[:0]
	features := slices.Sorted(maps.Keys(byFeature))
	for class := range classes {
		for _, feature := range features {
			centred := Term{Feature: feature, Predictor: class, Cluster: byFeature[feature][0].Cluster}
			for _, term := range byFeature[feature] {
				share := -1 / float64(classes)
				if term.Predictor == class {
					share, centred.Cluster = share+1, term.Cluster
				}
				centred.Coefficient, centred.Scaled = centred.Coefficient+share*term.Coefficient, centred.Scaled+share*term.Scaled
			}
			if centred.Coefficient != 0 {
				l.Terms = append(l.Terms, centred)
			}
		}
	}
}
