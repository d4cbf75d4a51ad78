package check

import "owlreg/internal/wording"

// noValues refuses new data of several rows in which a term of the model has no value at all.
func noValues(d *Data) error {
	const leastRows = 5
	var names []string
	for c := range d.features {
		if c.Summary.Count == 0 && d.Samples >= leastRows {
			names = append(names, c.Name)
		}
	}
	if names == nil {
		return nil
	}
	return d.Source.Errorf(0, "the model uses %s, with no value in any row here; supply that, or fit the model again with --drop %s",
		wording.ListQuoted(names), wording.Argument(wording.FlagList(names[:min(len(names), 8)])))
}
