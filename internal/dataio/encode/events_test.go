package encode

import (
	"strings"
	"testing"
)

func TestTheEventIsFoundFromTheValues(t *testing.T) {
	for levels, want := range map[string]string{
		"0,1": "1 0", "1": "1 0", "0": "1 0", "1,2": "2 1", "2": "2 1", "0,2": " ", "-1,1": " ", "0,1,2": " ", "3": " ", "1,x": " ",
		"alive,dead": "dead alive", "Deceased,Living": "Deceased Living", "died,other": "in doubt", "gone,survived": "in doubt",
		"0:LIVING,1:DECEASED": "1:DECEASED 0:LIVING", "0:DECEASED,1:LIVING": "0:DECEASED 1:LIVING", "0:Free,1:Back": "1:Back 0:Free",
		"FALSE,TRUE": "TRUE FALSE", "a,b": "in doubt", "dead,relapse": "in doubt", "DOD,NED": "in doubt", "F,S": "in doubt",
		"dead": "dead ", "alive": " alive", "other": " ", "alive,dead,lost": " ",
	} {
		event, censored := findEventCoding(strings.Split(levels, ","))
		got := event + " " + censored
		if doubtOfEvents("status", event, censored) != "" {
			got = "in doubt"
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", levels, got, want)
		}
	}
}

func TestANameCanPutAYesInDoubt(t *testing.T) {
	for name, want := range map[string]bool{
		"censor": true, "isCensored": true, "CNSR": true, "event_free": true, "still.alive": true, "Survived": true, "survival": true,
		"event": false, "dead": false, "OS_STATUS": false, "survival_status": false, "disease_free_event": false, "delta": false,
	} {
		if got := doubtOfEvents(name, "1", "0") != ""; got != want {
			t.Errorf("%s: in doubt is %t", name, got)
		}
		if doubt := doubtOfEvents(name, "dead", "alive"); doubt != "" {
			t.Errorf("%s: dead and alive are in doubt, since %s", name, doubt)
		}
	}
}
