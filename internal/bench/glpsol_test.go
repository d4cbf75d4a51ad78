package bench

import (
	"os"
	"path/filepath"
	"testing"

	"owlreg/internal/extform/solvertest"
	"owlreg/internal/report"
)

// optimumVerdict is that on the claim that each program's optimum is the norm.
func optimumVerdict(t *testing.T) report.Verdict {
	job, _ := tinyJob(t, Lookup("formulations"))
	b, err := job.Judge(runParts(t, job, nil, 1, 1))
	if err != nil {
		t.Fatal(err)
	}
	return b.Claims[2].Verdict
}

func TestGLPKFindsEachNorm(t *testing.T) {
	solvertest.GLPK.Require(t)
	if verdict := optimumVerdict(t); verdict != report.Held {
		t.Errorf("the verdict is %v", verdict)
	}
}

func TestSolveTimesAreUntestedWithoutAWorkingSolver(t *testing.T) {
	for name, script := range map[string]string{
		"absent":     "",
		"no program": "garbage",
		"failing":    "#!/bin/sh\nexit 127\n",
		"silent":     "#!/bin/sh\n",
		"old format": "#!/bin/sh\nprintf '9 12\\n2 2 10.75\\n' >\"$4\"\n",
		"wrong":      "#!/bin/sh\necho 's bas 9 12 f f 1' >\"$4\"\n",
	} {
		folder := t.TempDir()
		if script != "" {
			if err := os.WriteFile(filepath.Join(folder, "glpsol"), []byte(script), 0o700); err != nil {
				t.Fatal(err)
			}
		}
		t.Setenv("PATH", folder)
		if verdict := optimumVerdict(t); verdict != report.Untested {
			t.Errorf("%s: the verdict is %v", name, verdict)
		}
	}
}
