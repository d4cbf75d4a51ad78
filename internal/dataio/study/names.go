package study

import (
	"slices"
	"strings"
	"unicode"

	"owlreg/internal/dataio/cell"
	"owlreg/internal/dataio/table"
)

// isIndexName reports whether a column has a header that marks a first column as row labels, whatever it holds.
func isIndexName(c table.Column) bool {
	return c.Unnamed || slices.Contains([]string{"row.names", "rownames", "unnamed: 0", "id"}, cell.Key(c.Name))
}

// units are the words for what a row describes.
var units = []string{
	"sample", "subject", "patient", "participant", "respondent", "individual", "person", "passenger", "customer", "user",
	"case", "record", "row", "obs", "observation", "serial",
}

// isLabelName reports whether a header says that its column identifies rows, as do "PassengerId",
// "sample_name", "No." and the "...1" that R's readr gives to a column with no name.
func isLabelName(name string) bool {
	words := cell.Words(name)
	if len(words) == 0 {
		return name == "#"
	}
	first, last, whole := words[0], words[len(words)-1], strings.Join(words, "")
	if last == "id" || first == "id" && len(words) > 1 && !unicode.IsDigit(rune(words[1][0])) || first == "unnamed" || strings.HasPrefix(name, "...") {
		return true
	}
	if slices.Contains([]string{"index", "idx", "no", "nr", "sno", "slno", "fid", "iid", "eid", "uid", "uuid", "seqn", "barcode"}, whole) {
		return name != "NO" // That is nitric oxide.
	}
	return slices.ContainsFunc(units, func(unit string) bool {
		rest, found := strings.CutPrefix(whole, unit)
		return found && slices.Contains([]string{"", "id", "no", "nr", "num", "number", "name", "names", "code", "index", "label"}, rest)
	})
}

// namesUnitsID reports whether a header is one that no measurement has, such as "#SampleID" or "sample_name".
func namesUnitsID(name string) bool {
	whole := strings.Join(cell.Words(name), "")
	return slices.ContainsFunc(units, func(unit string) bool { return whole == unit+"id" || whole == unit+"name" })
}

// isFeatureName reports whether a header says that its column names genes or the like.
func isFeatureName(name string) bool {
	words := cell.Words(name)
	return cell.Key(name) == "id_ref" || slices.ContainsFunc(words, func(word string) bool {
		return slices.Contains([]string{"gene", "genes", "geneid", "probe", "probeset", "transcript", "otu", "asv", "taxon", "feature", "hugo", "ensembl"}, word)
	})
}

// isCorner reports whether a text is what a header has above the features' names.
func isCorner(name string) bool {
	return name == "" || cell.Key(name) == "name" || isLabelName(name) || isFeatureName(name) && !strings.ContainsAny(name, "0123456789")
}
