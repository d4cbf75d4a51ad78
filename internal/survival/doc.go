// Package survival holds the mathematics of censored times: the risk sets, Cox's partial
// likelihood on them, the baseline hazard, and Harrell's concordance.
//
// A row is at risk at the times t with start < t ≤ stop, and is compared only with the rows of
// its own stratum. A row of weight zero takes no part in anything.
package survival
