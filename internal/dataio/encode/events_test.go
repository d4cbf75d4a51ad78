package encode

import (
	"strings"
	"testing"
)

func TestTheEventIsFoundFromTheValues(t *testing.T) {
	for levels, want := range map[string]string{
		"0,1": "1 0", "1": "1 0", "0": "1 0", "1,2": "2 1", "2": "2 1", "0,2": " ", "-1,1": " ", "0,1,2": " ", "3": " ", "1,x": " ",
		"alive,dead": "dead alive", "Deceased,Living": "Deceased Living", "died,other": "died other", "gone,survived": "gone survived",
		"0:LIVING,1:DECEASED": "1:DECEASED 0:LIVING", "0:DECEASED,1:LIVING": "0:DECEASED 1:LIVING", "0:Free,1:Back": "1:Back 0:Free",
		"FALSE,TRUE": "TRUE FALSE", "a,b": "b a guessed", "dead,relapse": "relapse dead guessed",
		"dead": "dead ", "alive": " alive", "other": " ", "alive,dead,lost": " ",
	} {
		event, censored, guessed := findEventCoding(strings.Split(levels, ","))
		got := event + " " + censored
		if guessed {
			got += " guessed"
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", levels, got, want)
		}
	}
}
