package model

import (
	"context"
	"errors"
	"fmt"

	"owlreg/internal/algos"
	"owlreg/internal/dataio"
	"owlreg/internal/design"
)

// Problem is some rows of a data set, prepared for fitting. It belongs to one
// goroutine.
type Problem struct {
	loss interface {
		algos.Screened
		Units() design.Units
	}
}

// Prepare takes the rows where use is true, or all rows if use is nil. Nothing
// in the other rows affects the Problem.
func Prepare(ctx context.Context, data *dataio.Dataset, use []bool, prep design.Preparation, threads int) (*Problem, error) {
	x := data.X
	var part []int32
	if use != nil {
		x, part = data.Imputed(use), make([]int32, len(use))
		for i, used := range use {
			if !used {
				part[i] = -1
			}
		}
	}
	if design.Tall(x, prep) {
		moments, err := design.PartMoments(ctx, x, data.Y, part, 1, threads)
		if err != nil {
			return nil, err
		}
		return FromMoments(moments[0], data.Schema, prep)
	}
	scaled, err := design.NewScaled(x, data.Y, use, prep, threads)
	return &Problem{scaled}, nameColumn(err, data.Schema)
}

// FromMoments is Prepare for the rows that some Moments sum up.
func FromMoments(moments *design.Moments, schema dataio.Schema, prep design.Preparation) (*Problem, error) {
	gram, err := design.NewGram(moments, prep)
	return &Problem{gram}, nameColumn(err, schema)
}

func nameColumn(err error, schema dataio.Schema) error {
	outOfRange, ok := errors.AsType[*design.RangeError](err)
	if !ok {
		return err
	}
	name := schema.Target
	if outOfRange.Column < schema.Len() {
		name = schema.Name(outOfRange.Column)
	}
	return fmt.Errorf("column %q: %w", name, err)
}

// Constant lists the features that have one value in every row.
func (p *Problem) Constant() []int {
	var out []int
	for j, factor := range p.loss.Units().Factor {
		if factor == 0 {
			out = append(out, j)
		}
	}
	return out
}
