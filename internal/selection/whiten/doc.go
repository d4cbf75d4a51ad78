// Package whiten allows for the covariance of a regression's rows. A selection takes the rows to be independent, with
// noise of one variance, and makes false discoveries where they are not.
//
// Rows says what is known of them beforehand. From the residuals of a pilot fit it estimates a Whitener: a linear map
// of vectors of rows, after which the noise is about independent, and the unpenalised columns are projected out.
// The map is a series of steps, each estimated from the residuals that the earlier ones leave:
//
//  1. The given weights.
//  2. Kinship, among genotypes.
//  3. A shared term for each group of rows.
//  4. An autoregression, along the order of the rows.
//  5. A log-linear model of the variance. It follows the correlations, which could pass for trends in it.
//  6. Lower weights for the rows with outlying residuals.
//
// A step for which the residuals give no evidence is left out.
package whiten
