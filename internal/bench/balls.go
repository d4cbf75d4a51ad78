package bench

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"owlreg/internal/norms"
	"owlreg/internal/penalty"
	"owlreg/internal/report/plot"
)

// ball is the set where a penalty is at most 1.
type ball struct {
	name       string
	dimensions int
	gauge      func([]float64) float64
	// onFacet is nil for a polytope. Otherwise it tells whether a direction meets the flat
	// part about (1, 1, 1).
	onFacet func(r3.Vec) bool
}

// directions fills the chamber x ≥ y ≥ z ≥ 0 in the order that chamberFaces expects: rows
// that run outwards from (1, 1, 1), of which the middle one follows the facet's rim.
func (b ball) directions(steps int) (list []r3.Vec) {
	apex := r3.Vec{X: 1, Y: 1, Z: 1}
	if b.onFacet == nil {
		return []r3.Vec{{X: 1}, {X: 1, Y: 1}, apex}[:b.dimensions]
	}
	for i := 0; i <= steps; i++ {
		for j := 0; j <= i; j++ {
			along := func(s float64) r3.Vec {
				return r3.Add(r3.Scale(1-s, apex), r3.Scale(s, r3.Vec{X: 1, Y: float64(j) / float64(max(i, 1))}))
			}
			const fine = 1 << 30
			rim, share := float64(sort.Search(fine, func(s int) bool { return !b.onFacet(along(float64(s) / fine)) }))/fine, 2*float64(i)/float64(steps)
			list = append(list, along(rim*min(share, 1)+(1-rim)*max(share-1, 0)))
		}
	}
	return list
}

// surfacePoint is a point of a ball's boundary with x ≥ y ≥ z ≥ 0. Signed
// permutations of those give the rest.
type surfacePoint struct {
	Ball       string  `json:"ball"`
	Dimensions int     `json:"dimensions"`
	X          float64 `json:"x"`
	Y          float64 `json:"y"`
	Z          float64 `json:"z"`
}

// The balls that the claims name.
const (
	lassoPlane, oscarPlane, maxPlane, smapPlane = "lasso: w = (1, 1)", "OSCAR: w = (1, 0.4)", "max: w = (1, 0)", "SMAP: w = (1, 3)"
	lassoSolid, oscarSolid, maxSolid            = "lasso: w = (1, 1, 1)", "OSCAR: w = (1, 0.6, 0.2)", "max: w = (1, 0, 0)"
	supportSolid, elasticSolid                  = "k-support, k = 2", "elastic net, k = 2"
)

// elasticNorm is that of the elastic net, at k = 2.
func elasticNorm(v []float64) float64 { return max(floats.Norm(v, 2), floats.Norm(v, 1)/math.Sqrt2) }

func newBalls() []ball {
	sorted := func(name string, weights ...float64) ball {
		return ball{name, len(weights), norms.NewOWL(weights).Value, nil}
	}
	smap := penalty.Spec{Name: "smap", Lambda1: new(1.0), Lambda2: new(2.0)}.New(penalty.Tikhonov, 1, 2)
	return []ball{
		{smapPlane, 2, smap.Gauge, nil}, sorted(lassoPlane, 1, 1), sorted(oscarPlane, 1, 0.4), sorted(maxPlane, 1, 0),
		sorted(lassoSolid, 1, 1, 1), sorted(oscarSolid, 1, 0.6, 0.2), sorted(maxSolid, 1, 0, 0),
		sorted("w = (1, 1, 0)", 1, 1, 0), sorted("w = (1, 0.4, 0.4)", 1, 0.4, 0.4), sorted("w = (1, 0.4, 0)", 1, 0.4, 0),
		{supportSolid, 3, norms.NewKSupport(2).Value, func(v r3.Vec) bool { return v.X <= v.Y+v.Z }},
		{elasticSolid, 3, elasticNorm, func(v r3.Vec) bool { return v.X+v.Y+v.Z >= math.Sqrt2*r3.Norm(v) }},
	}
}

func planBalls(c Config) study {
	steps := bySize(c.Size, 4, 10, 24)
	run := func(_ context.Context, _ *lab, unit int) (rows []surfacePoint, err error) {
		b := newBalls()[unit]
		for _, v := range b.directions(steps) {
			size := b.gauge([]float64{v.X, v.Y, v.Z}[:b.dimensions])
			rows = append(rows, surfacePoint{b.name, b.dimensions, v.X / size, v.Y / size, v.Z / size})
		}
		return rows, nil
	}
	return newStudy(len(newBalls()), run, func(rows []surfacePoint, p page) {
		p.setting(ours, "Weights", "as in each figure's titles")
		p.setting(paper, "Elastic net", "the norm max(‖w‖₂, ‖w‖₁/√k)")
		p.setting(ours, "Mesh of a curved ball", fmt.Sprintf("%d triangles", 48*steps*steps))
		judgeBalls(rows, p)
	})
}

func judgeBalls(rows []surfacePoint, p page) {
	raw(p, "raw", rows)
	chambers, drawn := map[string][]r3.Vec{}, map[string]plot.Ball{}
	for _, r := range rows {
		chambers[r.Ball] = append(chambers[r.Ball], r3.Vec{X: r.X, Y: r.Y, Z: r.Z})
	}
	// Only the axes have ℓ₀ ≤ 1.
	planes := []plot.Ball{{Title: "one non-zero", Outline: []r3.Vec{{X: 1}, {}, {Y: 1}, {}, {X: -1}, {}, {Y: -1}, {}}}}
	var polytopes, curved []plot.Ball
	for _, name := range distinct(rows, func(r surfacePoint) string { return r.Ball }) {
		b := plot.Ball{Title: name}
		switch points := chambers[name]; len(points) {
		case 2:
			b.Outline = octants(points[0], points[1])
			planes = append(planes, b)
		case 3:
			b.Faces = chamberFaces(points)
			b.Edges = creases(b.Faces)
			polytopes = append(polytopes, b)
		default:
			b.Faces = chamberFaces(points)
			curved = append(curved, b)
		}
		drawn[name] = b
	}
	p.figure("plane", "Where Σ wᵢ|β|↓ᵢ is at most 1, beside the vectors with one non-zero. Corners on the axes select features, and corners on the diagonals tie them.",
		plot.Balls{Title: "Sorted penalties in two dimensions", Columns: 3, Balls: planes})
	p.figure("owl", "Unit balls of the OWL norm, for six choices of weights.", plot.Balls{Title: "OWL balls in three dimensions", Columns: 3, Balls: polytopes})
	p.figure("k-support", "The k-support ball is the convex hull of three discs. The elastic net's is a sphere cut by an octahedron.",
		plot.Balls{Title: "The k-support and elastic net balls", Columns: 2, Balls: curved})

	convex := func(name string) bool { return slices.Min(turns(drawn[name].Outline)) > -flat }
	names := []string{smapPlane, lassoPlane, oscarPlane, maxPlane}
	p.test(claim{"Only SMAP, whose weights rise, is not convex", "its Table I", "only its outline turns both ways"},
		!convex(smapPlane) && every(names[1:], convex), "convex: "+listed(where(names, convex), func(name string) string { return name }))
	inPlane := len(where(turns(drawn[oscarPlane].Outline), func(turn float64) bool { return turn > flat }))
	counts := []int{inPlane, corners(drawn[oscarSolid].Edges), corners(drawn[lassoSolid].Edges), corners(drawn[maxSolid].Edges)}
	const form = "OSCAR %d in two dimensions and %d in three; lasso %d; max %d"
	p.test(claim{"Strictly falling weights give 3ⁿ − 1 vertices, and others fewer", fmt.Sprintf(form, 8, 26, 6, 8), "the corners of the drawn balls number the same"},
		slices.Equal(counts, []int{8, 26, 6, 8}), fmt.Sprintf(form, counts[0], counts[1], counts[2], counts[3]))
	// On the k-support ball's boundary that norm is 1.
	ratios := mapped(chambers[supportSolid], func(v r3.Vec) float64 { return 1 / elasticNorm([]float64{v.X, v.Y, v.Z}) })
	p.test(claim{"The k-support norm is tighter than the elastic net, by less than √2", "Proposition 3.1", "their ratio is at least 1 and below √2 in every direction of the mesh, and above 1 in some"},
		slices.Min(ratios) > 1-flat && slices.Max(ratios) > 1+flat && slices.Max(ratios) < math.Sqrt2, fmt.Sprintf("from %.4f to %.4f", slices.Min(ratios), slices.Max(ratios)))
}
