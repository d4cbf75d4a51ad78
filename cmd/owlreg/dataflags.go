package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"owlreg/internal/dataio"
	"owlreg/internal/dataio/format"
	"owlreg/internal/dataio/format/delimited"
	"owlreg/internal/dataio/study"
	"owlreg/internal/dataset"
	"owlreg/internal/memory"
)

// addTrainingDataFlags adds the flags that say how to read data to fit to.
func addTrainingDataFlags(flags *pflag.FlagSet, opts *dataio.Options) {
	addTargetFlag(flags, opts, "the last column")
	addSampleSheetFlags(flags, opts)
	flags.StringSliceVar(&opts.Covariates, "covariates", nil, "use these `columns` of the sample sheets or of DATA as features, never transformed (default: beside genotypes, those of the sheets that lack the response; there they are unpenalised)")
	flags.Var(choice(&opts.Transform, dataset.Log1p, dataset.LogCPM, dataset.CLR), "transform",
		"`function` of each sample's counts: log1p, log-cpm or clr")
	flags.Var(parsed(&opts.MinMAF, share(0.5)), "min-maf", "leave out the variants whose minor allele's frequency is below this `share`")
	flags.Var(optionalFlag(&opts.MaxMissing, parseShare), "max-missing", "leave out the variants that lack over this `share` of their genotypes")
	flags.StringSliceVar(&opts.Features, "features", nil, "use only these `columns` as features: names, globs, FIRST:LAST or @FILE, with commas between")
	flags.StringSliceVar(&opts.Drop, "drop", nil, "leave out these `columns`")
	flags.StringSliceVar(&opts.Categorical, "categorical", nil, "treat these `columns` as categories, even if they hold numbers")
	flags.BoolVar(&opts.ExactLevels, "exact-levels", false, "keep apart levels that differ only in case, such as AA, Aa and aa")
	flags.StringSliceVar(&opts.Unpenalized, "unpenalized", nil, "keep these `columns` out of the penalty")
	flags.StringArrayVar(&opts.References, "reference", nil, "the level that an unpenalised or two-level category leaves out, as `COLUMN=LEVEL` (default: the first)")
	flags.StringVar(&opts.Positive, "positive", "", "the `class` of two whose probability is modelled (default: the second)")
	flags.StringVar(&opts.RowWeights, "row-weights", "", "the `column` of the rows' weights; a weight of 2 counts a row twice")
	flags.StringVar(&opts.Offset, "offset", "", "a `column` to add to the linear predictor as it is")
	addEventFlags(flags, opts, "; the response is then a time, and the loss cox", " (default: detected)", "")
	flags.Var(namesFlag{&opts.Strata}, "strata", "give each value of this `column`, or each combination of several, a baseline hazard of its own")
	addReadingFlags(flags, opts, "error")
}

// addNewDataFlags adds the flags that say how to read data for a saved model,
// which itself says which columns are features, and of what kind.
func addNewDataFlags(flags *pflag.FlagSet, opts *dataio.Options, withResponse bool) {
	addSampleSheetFlags(flags, opts)
	if withResponse {
		addTargetFlag(flags, opts, "the model's")
		flags.StringVar(&opts.RowWeights, "row-weights", "", "the `column` that weights the rows in the metrics (default: equal weights)")
		const saved = " (default: the model's)"
		addEventFlags(flags, opts, saved, saved, saved)
	}
	flags.Var(namesFlag{&opts.Strata}, "strata", "the `columns` of a Cox model's strata (default: the model's)")
	flags.StringVar(&opts.Offset, "offset", "", "the `column` of the offset, if the model has one (default: the model's)")
	addReadingFlags(flags, opts, "the model's")
}

func addTargetFlag(flags *pflag.FlagSet, opts *dataio.Options, defaultTarget string) {
	flags.VarP(namesFlag{&opts.Target}, "target", "y", "the `column` of the response, or a list or glob of several (default: "+defaultTarget+")")
}

// addEventFlags adds the flags that make the response a time to an event. The remarks end their help.
func addEventFlags(flags *pflag.FlagSet, opts *dataio.Options, onEvent, onValues, onStart string) {
	flags.StringVar(&opts.Event, "event", "", "the `column` that tells an event from a censored time"+onEvent)
	flags.StringSliceVar(&opts.EventValues, "event-value", nil, "the `values` of that column that mean an event; any other is censored"+onValues)
	flags.StringVar(&opts.Start, "start", "", "the `column` of the time after which each row is at risk"+onStart)
}

// namesFlag is a flag whose value is the name of a column, which may hold commas, or a list of names. Each use adds to it.
type namesFlag struct{ text *string }

func (f namesFlag) String() string { return *f.text }
func (f namesFlag) Type() string   { return "string" }

func (f namesFlag) Set(text string) error {
	if *f.text == "" || *f.text == text {
		*f.text = text
	} else {
		*f.text += "," + text
	}
	return nil
}

// sheetFlag is --response. Each use adds a path, unless it is there already.
type sheetFlag struct{ paths *[]string }

func (f sheetFlag) String() string { return strings.Join(*f.paths, ",") }
func (f sheetFlag) Type() string   { return "string" }

func (f sheetFlag) Set(path string) error {
	if first, _, isList := strings.Cut(path, ","); isList && !isFile(path) && isFile(first) {
		return errors.New("it takes one file; give each sample sheet a --response of its own")
	}
	if path != "" && !slices.Contains(*f.paths, path) {
		*f.paths = append(*f.paths, path)
	}
	return nil
}

func addSampleSheetFlags(flags *pflag.FlagSet, opts *dataio.Options) {
	flags.Var(sheetFlag{&opts.SampleSheets}, "response", "a sample sheet: a `file` with the response, covariates, or any column that a flag names; repeat it for several")
	flags.StringVar(&opts.Keep, "keep", "", "use only the samples whose labels this `file` lists, one on each line")
	flags.StringVar(&opts.ID, "id", "", "the `column` of the row labels (default: detected)")
	flags.StringVar(&opts.ResponseID, "response-id", "", "the `column` of the sample sheet that has those labels (default: detected)")
	flags.Var(choice(&opts.Join, study.JoinByLabel, study.JoinByPosition), "join",
		"pair rows with the sample sheet by `label|position` (default: by label, unless the sheet has none)")
}

var (
	decimalMarks  = map[string]byte{"point": '.', "dot": '.', "period": '.', ".": '.', "comma": ',', ",": ',', "auto": 0}
	headerAnswers = map[string]delimited.Header{
		"yes": delimited.WithHeader, "true": delimited.WithHeader, "auto": delimited.DetectHeader,
		"no": delimited.WithoutHeader, "false": delimited.WithoutHeader, "none": delimited.WithoutHeader,
	}
)

func addReadingFlags(flags *pflag.FlagSet, opts *dataio.Options, defaultPolicy string) {
	flags.Var(choice(&opts.Missing, dataset.MissingError, dataset.MissingDrop, dataset.MissingMean), "missing",
		"`policy` for missing numbers in features: error, drop or mean (default: "+defaultPolicy+")")
	flags.Var(listFlag[dataset.Check]{(*[]dataset.Check)(&opts.Accept), parseCheck}, "accept", "take the data as it is, whatever these `checks` say; an error names its check")
	flags.StringArrayVar(&opts.NA, "na", nil, "further `text` that means missing; a number matches by value")
	synonyms := map[string]format.Format{"svmlight": format.LIBSVM, "svm": format.LIBSVM, "auto": ""}
	flags.Var(choiceOr(&opts.Format, synonyms, format.Formats()...), "input-format",
		"`format` of the data: csv, tsv, libsvm, xlsx, npy, mtx, parquet, arff, gct, geo or plink (default: detected)")
	flags.Var(parsed(&opts.Delimiter, parseDelimiter), "delimiter",
		"`character` between fields, or comma, semicolon, tab, pipe or space (default: detected)")
	flags.Var(spelled(&opts.Decimal, decimalMarks, "point", "comma"), "decimal",
		"decimal `mark`: point or comma (default: detected)")
	flags.StringVar(&opts.Encoding, "encoding", "", "`name` of the text's encoding, such as cp1252 or gbk (default: UTF-8, or as a byte-order mark says)")
	flags.Var(spelled(&opts.Header, headerAnswers, "yes", "no"), "header",
		"whether the table has a row of names: `yes|no` (default: detected)")
	flags.Var(parsed(&opts.HeaderRows, wholeNumber(1, 100)), "header-rows", "the header takes `n` rows, of which the first has the names (default: detected)")
	flags.StringVar(&opts.Comment, "comment", "", "pass over the lines that start with this `text`")
	flags.BoolVar(&opts.Transpose, "transpose", false, "read each column as a sample, and each row as a feature (default: detected)")
	flags.StringSliceVar(&opts.Samples, "samples", nil, "with features in rows, read only these `columns` as samples: names or globs (default: detected)")
	flags.IntVar(&opts.Skip, "skip", 0, "pass over `n` lines at the top of the file")
	flags.StringVar(&opts.Sheet, "sheet", "", "`name` or number of the workbook's sheet (default: the first with data)")
	flags.Var(parsed(&opts.Memory, memory.Parse), "memory",
		"the `size` of memory to stay within, such as 300MB; rows that would not fit are streamed (default: the machine's)")
}

func parseCheck(text string) (check dataset.Check, err error) {
	err = choice(&check, dataset.Checks...).Set(text)
	return check, err
}

// addGroupFlag adds the flag that says which rows belong together.
func addGroupFlag(flags *pflag.FlagSet, opts *dataio.Options, effect string) {
	flags.StringVar(&opts.RowGroup, "group-column", "", "rows that share a value of this `column` "+effect+" (default: a repeated subject, such as patient_id)")
}

func parseDelimiter(text string) (byte, error) {
	names := map[string]byte{
		"comma": ',', "semicolon": ';', "tab": '\t', `\t`: '\t', "pipe": '|',
		"space": delimited.Spaces, "spaces": delimited.Spaces, "whitespace": delimited.Spaces, "auto": 0,
	}
	if delimiter, ok := names[text]; ok {
		return delimiter, nil
	}
	const reserved = `".+-#`
	if len(text) != 1 || text[0] > '~' || strings.ContainsAny(text, reserved+"\x00\r\n0123456789abcdefghijklmnopqrstuvwxyz") {
		return 0, fmt.Errorf("use comma, semicolon, tab, pipe, space, or one ASCII sign other than %s", reserved)
	}
	return text[0], nil
}
