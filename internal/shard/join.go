package shard

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// Join puts the shards of one run in order. Its error has a line for each that is
// missing, doubled, or from another run than most are.
func Join(files []File) ([]File, error) {
	if len(files) == 0 {
		return nil, errors.New("there is no whole shard")
	}
	usual := commonest(files)
	var faults []error
	joined := make([]File, usual.Count)
	for _, file := range files {
		if difference := file.Differs(usual.Header); difference != "" {
			faults = append(faults, fmt.Errorf("%s is from another run than %s: %s", file.Name, usual.Name, difference))
		} else if first := joined[file.Index-1]; first.Name != "" {
			faults = append(faults, fmt.Errorf("shard %s is given twice: as %s and as %s", file.Part, first.Name, file.Name))
		} else {
			joined[file.Index-1] = file
		}
	}
	if missing := spans(joined); missing != "" {
		faults = append(faults, fmt.Errorf("of %d shards, these are missing: %s; run them again with --shard I/%d", usual.Count, missing, usual.Count))
	}
	return joined, errors.Join(faults...)
}

// commonest returns the first file of the run that has most.
func commonest(files []File) File {
	run := func(f File) string { return fmt.Sprint(f.Kind, f.Count, f.Identity) }
	votes := map[string]int{}
	for _, file := range files {
		votes[run(file)]++
	}
	return slices.MaxFunc(files, func(a, b File) int { return votes[run(a)] - votes[run(b)] })
}

// Differs says how a header's run is not another's, or returns "".
func (h Header) Differs(other Header) string {
	if h.Kind != other.Kind {
		return fmt.Sprintf("it is of %s, not %s", h.Kind, other.Kind)
	}
	if h.Count != other.Count {
		return fmt.Sprintf("it is one of %d shards, not of %d", h.Count, other.Count)
	}
	names := slices.Concat(slices.Collect(maps.Keys(h.Identity)), slices.Collect(maps.Keys(other.Identity)))
	slices.Sort(names)
	names = slices.DeleteFunc(slices.Compact(names), func(name string) bool { return h.Identity[name] == other.Identity[name] })
	if len(names) == 0 {
		return ""
	}
	return "they differ in " + strings.Join(names, ", ")
}

// spans lists the numbers of the empty places as Slurm's --array takes them: 2,5-7.
func spans(joined []File) string {
	var parts []string
	for first := 0; first < len(joined); first++ {
		last := first
		for last < len(joined) && joined[last].Name == "" {
			last++
		}
		if last == first+1 {
			parts = append(parts, strconv.Itoa(last))
		} else if last > first {
			parts = append(parts, fmt.Sprintf("%d-%d", first+1, last))
		}
		first = last
	}
	return strings.Join(parts, ",")
}
