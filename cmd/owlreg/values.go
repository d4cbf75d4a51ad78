package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"owlreg/internal/usage"
)

// wordFlag is a flag that takes one value, whatever its case.
type wordFlag struct {
	set func(lowerCase string) error
	// offered has the words that a shell offers for it, if any.
	offered []string
}

func (f wordFlag) String() string        { return "" }
func (f wordFlag) Type() string          { return "string" }
func (f wordFlag) Set(text string) error { return f.set(strings.ToLower(text)) }

// parsed is a flag whose text, in lower case, a function turns into a value.
func parsed[T any](target *T, parse func(string) (T, error)) wordFlag {
	return wordFlag{set: func(text string) (err error) {
		*target, err = parse(text)
		return err
	}}
}

// spelled is a flag that takes any word that has a meaning. The shell, and its error, offer only some.
func spelled[T any](target *T, meanings map[string]T, offered ...string) wordFlag {
	return wordFlag{offered: offered, set: func(text string) error {
		meaning, known := meanings[text]
		if !known {
			return errors.New("use " + usage.Or(offered))
		}
		*target = meaning
		return nil
	}}
}

// choice is a flag that takes one of some words.
func choice[T ~string](target *T, choices ...T) wordFlag {
	return choiceOr(target, map[string]T{}, choices...)
}

// choiceOr is a choice that also takes some synonyms. It adds the choices to that map.
func choiceOr[T ~string](target *T, synonyms map[string]T, choices ...T) wordFlag {
	var words []string
	for _, word := range choices {
		synonyms[string(word)] = word
		words = append(words, string(word))
	}
	return spelled(target, synonyms, words...)
}

// completeChoices lets a shell complete the values of the flags of a command, and of those under it. The library then keeps
// the command for ever, so this is only for a run that completes.
func completeChoices(command *cobra.Command) {
	register := func(flag *pflag.Flag) {
		if value, ok := flag.Value.(wordFlag); ok && value.offered != nil {
			// The only error is that of a flag which is registered already.
			_ = command.RegisterFlagCompletionFunc(flag.Name, cobra.FixedCompletions(value.offered, cobra.ShellCompDirectiveNoFileComp))
		}
	}
	command.Flags().VisitAll(register)
	command.PersistentFlags().VisitAll(register)
	for _, under := range command.Commands() {
		completeChoices(under)
	}
}

// listFlag is a flag that takes values with commas between. Each use adds to them.
type listFlag[T comparable] struct {
	target *[]T
	parse  func(string) (T, error)
}

func (l listFlag[T]) String() string { return "" }
func (l listFlag[T]) Type() string   { return "list" }

func (l listFlag[T]) Set(text string) error {
	earlier := *l.target
	for item := range strings.SplitSeq(text, ",") {
		value, err := l.parse(strings.TrimSpace(item))
		if err != nil {
			return err
		}
		if !slices.Contains(earlier, value) {
			*l.target = append(*l.target, value)
		}
	}
	return nil
}

func numbers(target *[]float64) pflag.Value { return listFlag[float64]{target, parseNumber} }

func parseNumber(text string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("%q is not a finite number", text)
	}
	return x + 0, nil // the sum turns −0 into 0
}

// numberThat returns a parser of the finite numbers that pass a test. The advice says which those are.
func numberThat(valid func(x float64) bool, advice string) func(string) (float64, error) {
	return func(text string) (float64, error) {
		x, err := parseNumber(text)
		if err == nil && !valid(x) {
			err = errors.New(advice)
		}
		return x, err
	}
}

// A strength can be squared without overflow. A target is a strength that is not 0.
var (
	parseStrength = numberThat(func(x float64) bool { return x == 0 || x >= 1e-100 && x <= 1e100 }, "use 0, or a positive number from 1e-100 to 1e100")
	parseTarget   = numberThat(func(x float64) bool { return x >= 1e-100 && x <= 1e100 }, "use a positive number from 1e-100 to 1e100")
	parseFraction = numberThat(func(x float64) bool { return x >= 1e-30 && x < 1 }, "use a number between 0 and 1")
	parseShare    = share(1)
)

// share parses a number from 0 to a limit.
func share(most float64) func(string) (float64, error) {
	return numberThat(func(x float64) bool { return x >= 0 && x <= most }, fmt.Sprintf("use a number from 0 to %v", most))
}

// wholeNumber returns a parser of integers in a range. They may be written as 1e6.
func wholeNumber(least, most int) func(string) (int, error) {
	return func(text string) (int, error) {
		x, err := parseNumber(text)
		if err != nil || x != math.Trunc(x) || x < float64(least) || x > float64(most) {
			return 0, fmt.Errorf("use a whole number from %d to %d", least, most)
		}
		return int(x), nil
	}
}

// parseDuration takes a number of seconds, or a duration such as 1m30s.
func parseDuration(text string) (time.Duration, error) {
	if seconds, err := parseNumber(text); err == nil {
		text = strconv.FormatFloat(seconds, 'f', -1, 64) + "s"
	}
	duration, err := time.ParseDuration(text)
	if err != nil || duration <= 0 {
		return 0, errors.New("use a positive number of seconds, or a time such as 500ms or 2m")
	}
	return duration, nil
}

// optionalFlag is a flag that leaves its target nil unless it is given.
func optionalFlag[T int | float64](target **T, parse func(string) (T, error)) pflag.Value {
	return parsed(target, func(text string) (*T, error) {
		value, err := parse(text)
		return &value, err
	})
}
