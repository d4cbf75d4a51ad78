// Package survival holds the mathematics of censored times: the risk sets, Cox's partial
// likelihood on them, the baseline hazard, and Harrell's concordance.
//
// A row is at risk at the times t with start < t ≤ stop, and is compared only with the rows of
// its own stratum. A row of weight zero takes no part in anything.
//
// The rows are sorted once. The loss, its gradient and a product with its Hessian then each take
// O(n) or, with late entry, O(n + T log T) for T event times: see chains.
package survival
