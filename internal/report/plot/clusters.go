package plot

import (
	"cmp"
	"math"
	"slices"
	"strconv"
)

const (
	// maxRows terms fill a page with a row each.
	maxRows = 50
	// Beyond that, this many rows sum up the largest clusters, and the largest
	// unpenalised terms.
	summaryRows     = 26
	unpenalisedRows = 6
)

// row is one or more terms of the same value.
type row []Term

// band is the rows of one cluster, or of the unpenalised terms.
type band struct {
	label string
	rows  []row
}

// clustersOf groups the terms, largest first and positive before negative.
func clustersOf(terms []Term) (clusters [][]Term, unpenalised []Term) {
	terms = slices.Clone(terms)
	slices.SortStableFunc(terms, func(a, b Term) int {
		if a.Cluster == 0 && b.Cluster == 0 {
			return cmp.Compare(math.Abs(b.Value), math.Abs(a.Value))
		}
		// Only the sign orders a cluster: its magnitudes differ by rounding.
		return cmp.Or(cmp.Compare(a.Cluster, b.Cluster), cmp.Compare(math.Copysign(1, b.Value), math.Copysign(1, a.Value)))
	})
	clusters = runs(terms, func(t Term) int { return t.Cluster })
	if len(clusters) > 0 && clusters[0][0].Cluster == 0 {
		return clusters[1:], clusters[0]
	}
	return clusters, nil
}

// runs splits terms wherever their key changes.
func runs[Run ~[]Term, K comparable](terms Run, key func(Term) K) []Run {
	var parts []Run
	start := 0
	for i := range terms {
		if i+1 == len(terms) || key(terms[i+1]) != key(terms[i]) {
			parts, start = append(parts, terms[start:i+1]), i+1
		}
	}
	return parts
}

func singleRows(terms row) []row { return slices.Collect(slices.Chunk(terms, 1)) }

func clusterLabel(cluster []Term, noun string) string {
	label := strconv.Itoa(cluster[0].Cluster)
	if len(cluster) > 1 {
		label += " (" + count(len(cluster), noun) + ")"
	}
	return label
}

// fullBands gives every term a row.
func fullBands(clusters [][]Term, unpenalised []Term, noun string) []band {
	var bands []band
	for _, cluster := range clusters {
		bands = append(bands, band{clusterLabel(cluster, noun), singleRows(cluster)})
	}
	if len(unpenalised) > 0 {
		bands = append(bands, band{"unpenalised", singleRows(unpenalised)})
	}
	return bands
}

// summaryBands gives the largest clusters a row for each sign, and says how
// many clusters that is.
func summaryBands(clusters [][]Term, unpenalised []Term, noun string) (bands []band, shown int) {
	rows := 0
	for _, cluster := range clusters {
		b := band{clusterLabel(cluster, noun), runs(row(cluster), func(t Term) bool { return math.Signbit(t.Value) })}
		rows += len(b.rows)
		if rows > summaryRows {
			break
		}
		bands = append(bands, b)
	}
	shown = len(bands)
	if n := min(len(unpenalised), max(unpenalisedRows, summaryRows-rows)); n > 0 {
		label := "unpenalised"
		if n < len(unpenalised) {
			label += " (" + strconv.Itoa(n) + " of " + strconv.Itoa(len(unpenalised)) + ")"
		}
		bands = append(bands, band{label, singleRows(unpenalised[:n])})
	}
	return bands, shown
}

// label lists as many of the row's names as fit, and counts the others.
func (r row) label(face typeface, width float64) string {
	others := func(listed int) string {
		if listed == len(r) {
			return ""
		}
		return " and " + strconv.Itoa(len(r)-listed) + " more"
	}
	names := face.fit(r[0].Name, smallSize, width-face.width(others(1), smallSize))
	listed := 1
	for ; listed < len(r); listed++ {
		longer := names + ", " + face.fit(r[listed].Name, smallSize, width)
		if face.width(longer+others(listed+1), smallSize) > width {
			break
		}
		names = longer
	}
	return names + others(listed)
}
