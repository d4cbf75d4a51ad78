// Package solvertest runs real solvers on program files, for tests. A test that
// needs one is skipped unless OWLREG_REQUIRE_SOLVERS is set, and then fails if the
// solver is absent. .ci/install installs them all.
//
// CVXOPT and ECOS read no files, so a script beside this one reads CBF for each.
// The scripts share nothing with the writer, and can be run by hand.
package solvertest
