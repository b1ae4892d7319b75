package table_test

import (
	"strings"
	"testing"

	"github.com/thetacut/thetacut/table"
)

// sheetOf takes rows separated by semicolons, under a header.
func sheetOf(text string) *table.Sheet {
	rows := strings.Split(text, ";")
	header := strings.Split(rows[0], ",")
	s := &table.Sheet{IDName: header[0], Columns: make([]table.Column, len(header)-1)}
	for _, row := range rows[1:] {
		cells := strings.Split(row, ",")
		s.IDs = append(s.IDs, cells[0])
		for at, cell := range cells[1:] {
			s.Columns[at] = table.Column{Name: header[at+1], Cells: append(s.Columns[at].Cells, cell)}
		}
	}
	return s
}

func classesOf(s *table.Sheet, samples []string) string {
	s, err := s.Resolve(samples)
	if err != nil {
		return err.Error()
	}
	rows, _, err := s.Match(samples)
	if err != nil {
		return err.Error()
	}
	cells, err := s.Column("class")
	if err != nil {
		return err.Error()
	}
	classes := ""
	for _, row := range rows {
		classes += append([]string{"-"}, cells...)[row+1]
	}
	return classes
}

func TestEachSampleGetsItsOwnClass(t *testing.T) {
	for _, c := range [][3]string{
		{"a b c", "run,title,class;r1,c,w;r2,a,u;r3,b,v", "uvw"},
		{"a b c", "run,title,copy,class;r1,c,c,w;r2,a,a,u;r3,b,b,v", "uvw"},
		{"a b c", "run,title,partner,class;r1,c,a,w;r2,a,b,u;r3,b,c,v", "Options.IDColumn"},
		{"a b c", "id,partner,class;a,b,u;b,c,v;typo,a,w", "uv-"},
		{"1 2 3", "id,dose,class;a,1,u;b,2,v;c,3,w", "no sample"},
		{"r1 r2", "source,file,run,class;a,x/r1_1.fq,r1,u;a,x/r1_2.fq,r1,u;b,x/r2_1.fq,r2,v;b,x/r2_2.fq,r2,v", "uv"},
		{"8.402 9.5", "id,class;8,u;9,v", "no sample"},
		{"a b c", ",c,b,a;class,w,v,u;lot,1,1,2", "uvw"},
		{"a b c", "a,u;b,v;c,w", "uvw"},
		{"a b", "id,lane,class;a,1,u;a,2,u;b,1,;b,2,v;z,1,u;z,2,v", "uv"},
		{"a b", "id,class;a,u;a,v;b,v", `"a" twice, with "u" and "v"`},
		{"raw/GSM1_x.CEL.gz GSM12_y.CEL.gz", "id,class;GSM12,v;GSM1,u", "uv"},
		{"a b", "file,class;b.fastq.gz,v;a.fastq.gz,u", "uv"},
		{"TCGA.AB.0001.01A.11R TCGA.AB.0002.11B.11R", "id,class;TCGA-AB-0001-01,u;TCGA-AB-0002-11,v;TCGA-AB-0002-01,w",
			"uv"},
		{"TCGA-AB-0001-01A TCGA-AB-0001-11A", "id,class;TCGA-AB-0001,u", "could be the table's"},
		{"S1 S2 S3_old", "id,class;S1,u;S2,v;S3,w", "uv-"},
		{"S10 S20", "id,class;S1,u;S2,v", "no sample"},
	} {
		got := classesOf(sheetOf(c[1]), strings.Fields(c[0]))
		if got != c[2] && (len(c[2]) <= 3 || !strings.Contains(got, c[2])) {
			t.Errorf("%s with the sheet %s: got %s, want %s", c[0], c[1], got, c[2])
		}
	}
}

func TestNamedIDsAreKept(t *testing.T) {
	s := sheetOf("run,title,partner,class;r1,c,a,w;r2,a,b,u;r3,b,c,v")
	for name, want := range map[string]string{"Partner": "wuv", "run": "no sample"} {
		named, err := s.WithIDs(name)
		if got := classesOf(named, []string{"a", "b", "c"}); err != nil || !strings.Contains(got, want) {
			t.Errorf("the IDs in %s give %s, %v", name, got, err)
		}
	}
}
