// Package knockoff makes knockoffs: a synthetic twin for each feature, which is correlated with the other
// features as that feature is, but has no effect on the response. A fit that cannot tell which is which favours
// a set of features with no effect as often as its twins, so the twins that win count the false discoveries.
//
// With Σ the features' correlation matrix, and S block-diagonal over the sets, features and twins together have
// the correlations [Σ, Σ − S; Σ − S, Σ]. The larger S is, the less a twin resembles its feature, and the more
// power there is. Fixed makes those correlations hold exactly in the sample (Barber and Candès 2015). Model
// estimates Σ, and draws twins that have them in expectation (Candès, Fan, Janson and Lv 2018). QValues turns the
// sets' statistics into discoveries.
package knockoff
