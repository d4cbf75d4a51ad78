// Package arff reads Weka's Attribute-Relation File Format: a header that declares the
// attributes, and then rows that are dense, sparse or both.
package arff
