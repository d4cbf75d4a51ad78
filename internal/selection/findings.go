package selection

import (
	"fmt"

	"owlreg/internal/wording"
)

// noteFindings says what the rows are whitened for.
func (s *Selector) noteFindings() {
	f := s.Study.Findings
	for _, note := range []struct {
		applies bool
		text    string
	}{
		{s.Study.NormalScores, "the response is skewed, so the features are selected for the normal scores of its ranks"},
		{f.Uneven, "the noise is larger in some rows than in others, and those count for less"},
		{f.Kinship > 0, fmt.Sprintf("the samples' kinship accounts for %.0f%% of the noise, and is allowed for", 100*f.Kinship)},
		{f.Groups > 0, fmt.Sprintf("the rows of a group share %.1f%% of their noise, which is allowed for", 100*f.Groups)},
		{f.Lags > 0, fmt.Sprintf("the noise is autocorrelated along the order of the rows, which an autoregression of %s allows for; if the file is only sorted, shuffle its rows", wording.Count(f.Lags, "lag"))},
		{f.Outliers > 0, fmt.Sprintf("the noise has heavy tails, so less weight goes to %s", wording.Count(f.Outliers, "outlying row"))},
	} {
		if note.applies {
			s.Log.Note(note.text)
		}
	}
}
