package study

import "testing"

func TestLabelNames(t *testing.T) {
	for _, name := range []string{"id", "ID", "PassengerId", "sample_id", "Subject ID", "index", "No", "No.", "row_names", "...1", "Unnamed: 0.1", "#SampleID", "patientid", "ID_number", "IID", "#"} {
		if !isLabelName(name) {
			t.Errorf("%q is not taken for labels", name)
		}
	}
	for _, name := range []string{"lipid", "BID", "ID1", "NO", "uric acid", "price_index", "cases", "no_of_rooms", "sample weight", "GRID", ""} {
		if isLabelName(name) {
			t.Errorf("%q is taken for labels", name)
		}
	}
}
