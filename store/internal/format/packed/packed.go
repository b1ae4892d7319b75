// Package packed reads the tables that the R package hands over. Base R cannot write Arrow or Parquet, and writing
// numbers as text at full precision would take it longer than most jobs do.
//
// A file has the line Magic, a line of JSON with the header, and then each column of numbers as little-endian doubles.
package packed

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"slices"

	"github.com/thetacut/thetacut/table/grid"
)

// Magic starts the file.
const Magic = "thetacut packed columns 1\n"

const bytesPerNumber = 8

var kinds = map[string]grid.Kind{"number": grid.Number, "text": grid.Text, "label": grid.Label}

var errDamaged = errors.New("the table from the R package is damaged; check that the disk has room, " +
	"and that the package is as new as the program")

type header struct {
	Rows  int
	Names []string
	Kinds []string
	// Texts has the cells of the columns that are not numbers.
	Texts [][]string
}

type source struct {
	header
	fields  []grid.Field
	numbers *io.SectionReader
	// places gives each column's place among the numbers' columns, or in Texts.
	places []int
}

// Open reads the header of a file that starts with Magic.
func Open(data *io.SectionReader) (grid.Source, error) {
	s := &source{}
	decoder := json.NewDecoder(io.NewSectionReader(data, int64(len(Magic)), grid.MaxLineBytes))
	if decoder.Decode(&s.header) != nil || s.Rows < 0 || len(s.Kinds) != len(s.Names) || len(s.Names) == 0 {
		return nil, errDamaged
	}
	if err := grid.CheckSize(s.Rows, len(s.Names)); err != nil {
		return nil, err
	}
	numbers, texts := 0, 0
	for at, name := range s.Names {
		kind, isKnown := kinds[s.Kinds[at]]
		if !isKnown {
			return nil, errDamaged
		}
		s.fields = append(s.fields, grid.Field{Name: name, Kind: kind})
		if kind == grid.Number {
			s.places = append(s.places, numbers)
			numbers++
		} else {
			s.places = append(s.places, texts)
			texts++
		}
	}
	start := int64(len(Magic)) + decoder.InputOffset() + int64(len("\n"))
	size := bytesPerNumber * int64(numbers) * int64(s.Rows)
	isShort := func(cells []string) bool { return len(cells) != s.Rows }
	if start+size != data.Size() || texts != len(s.Texts) || slices.ContainsFunc(s.Texts, isShort) {
		return nil, errDamaged
	}
	s.numbers = io.NewSectionReader(data, start, size)
	return s, nil
}

func (s *source) Fields() []grid.Field { return s.fields }

func (s *source) Read(columns []int, batch int, visit func(*grid.Grid) error) error {
	for first := 0; first < s.Rows; {
		rows := min(batch, s.Rows-first)
		g := grid.New(s.fields, columns, first)
		for at, column := range columns {
			if err := s.fill(g.Columns[at], s.places[column], first, rows); err != nil {
				return err
			}
		}
		if err := visit(g); err != nil {
			return err
		}
		first += rows
	}
	return nil
}

func (s *source) fill(c *grid.Column, place, first, rows int) error {
	if c.Kind != grid.Number {
		for _, cell := range s.Texts[place][first : first+rows] {
			c.AddText(cell)
		}
		return nil
	}
	c.Numbers = make([]float64, rows)
	cells := io.NewSectionReader(s.numbers, bytesPerNumber*int64(place*s.Rows+first), bytesPerNumber*int64(rows))
	return binary.Read(cells, binary.LittleEndian, c.Numbers)
}
