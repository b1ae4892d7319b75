package workbook

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/table"
)

func sectionOf(data *bytes.Buffer) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data.Bytes()), 0, int64(data.Len()))
}

func TestADateIsToldByItsFormat(t *testing.T) {
	custom := func(code string) excelize.Style { return excelize.Style{CustomNumFmt: &code} }
	cases := []struct {
		style excelize.Style
		value float64
		want  string
	}{
		{custom("dd.mm.yy"), 45413, "2024-05-01"},
		{custom("m/d"), 45354, "2024-03-03"},
		{custom("d.m"), 45354, "2024-03-03"},
		{custom("yyyymmdd"), 45413, "2024-05-01"},
		{custom("ddmm"), 45413, "2024-05-01"},
		{custom("mmmm"), 45413.5, "2024-05-01 12:00:00"},
		{custom("[$-407]d. mmm;@"), 45413, "2024-05-01"},
		{custom("[h]"), 1.5, "36:00:00"},
		{excelize.Style{NumFmt: 20}, 0.5, "12:00:00"},
		{excelize.Style{NumFmt: 31}, 45413, "2024-05-01"},
		{excelize.Style{NumFmt: 16}, 45352, "1-Mar"},
		{custom("000"), 7, "007"},
		{custom("000"), 7.25, "7.25"},
		{custom(`0.0 "days"`), 7.25, "7.25"},
		{custom(`0.0\h`), 7.25, "7.25"},
		{custom("0.00E+00"), 7.25, "7.25"},
		{custom("0.00e+00"), 7.25, "7.25"},
		{custom("General"), 7.25, "7.25"},
		{custom("#,##0.0_);[Red](#,##0.0)"), -7.25, "-7.25"},
		{custom("[$USD] 0.0"), 7.25, "7.25"},
		{excelize.Style{NumFmt: 12}, 7.25, "7.25"},
	}
	book := excelize.NewFile()
	for at, c := range cases {
		cell := fmt.Sprint("A", at+1)
		style, err := book.NewStyle(&c.style)
		err = errors.Join(err, book.SetCellValue("Sheet1", cell, c.value),
			book.SetCellStyle("Sheet1", cell, cell, style))
		if err != nil {
			t.Fatal(err)
		}
	}
	data, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	sheet, err := Read(sectionOf(data), Want{})
	if err != nil {
		t.Fatal(err)
	}
	for at, c := range cases {
		if got := sheet.rows[at].Cells[0]; got != c.want {
			t.Errorf("row %d, which holds %v, is read as %q, not %q", at+1, c.value, got, c.want)
		}
	}
}

func TestANameComesBackOrIsRefused(t *testing.T) {
	for name, fits := range map[string]bool{
		" a\tb\r\nc ": true, "<&>\"'": true, "_x0041_": true, "_x005F_": true, "\x7f\u009b\ufffd😀": true, "1-Mar": true,
		"a\x01b": false, "a\ufffe": false, "a\xff": false, "_x0041_x0042_": false,
		strings.Repeat("a", 32767): true, strings.Repeat("😀", 16384): false,
	} {
		var data bytes.Buffer
		frame := table.Frame{table.TextSeries("gene", []string{name})}
		add, finish := Write(&data, "genes", frame)
		err := errors.Join(add(frame), finish())
		if !fits {
			if !errors.Is(err, errs.ErrData) {
				t.Errorf("%.20q gives the error %v", name, err)
			}
			continue
		}
		back, readErr := ReadFrame(sectionOf(&data))
		if err != nil || readErr != nil || back[0].Texts[0] != name {
			t.Errorf("%.20q comes back as %.20v: %v", name, back, errors.Join(err, readErr))
		}
	}
}

func TestStrayCellsFarToTheRightAreRefused(t *testing.T) {
	cells := make([]string, excelize.MaxColumns)
	cells[0], cells[len(cells)-1] = "gene", "x"
	var held extent
	var err error
	for line := 1; line <= 1000 && err == nil; line++ {
		err = held.add(cells, line)
	}
	if err == nil || !strings.Contains(err.Error(), "XFD1") {
		t.Errorf("got %v", err)
	}
}
