package input

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"

	"github.com/thetacut/thetacut/internal/errs"
	"github.com/thetacut/thetacut/table"
	"github.com/thetacut/thetacut/table/ids"
	"github.com/thetacut/thetacut/table/layout"
)

const (
	cleanText  = "gene,A,Bé\nx,1.5,2\ny,-3,4.25\nz,5,6\n"
	cleanTable = "[A Bé] [x y z] [1.5 2 -3 4.25 5 6]"
)

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	must(w.Write([]byte(text)))
	must(0, w.Close())
	return b.String()
}

func edited(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanText) }

var waysOfSaving = map[string]string{
	"clean":              cleanText,
	"tabs":               edited(",", "\t"),
	"aligned by spaces":  edited(",", "   "),
	"decimal commas":     edited(",", ";", ".", ","),
	"declared delimiter": "sep=;\n" + edited(",", ";"),
	"BOM and CRLF":       "\ufeff" + edited("\n", "\r\n"),
	"CR":                 edited("\n", "\r"),
	"Latin-1":            edited("é", "\xe9"),
	"UTF-16":             must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(cleanText)),

	"all quoted":         `"` + strings.TrimSuffix(edited(",", `","`, "\n", "\"\n\""), `"`),
	"title and comments": "Study 7, batch 2\n\n# by, \"Jo\n" + edited("y,", "# note\n,,\n\ny,"),
	"padded title":       "Study 7,,\n" + cleanText,
	"header behind #":    "# made today\n#" + cleanText,
	"trailing commas":    edited("\n", ",,\n"),
	"empty margin":       "," + strings.TrimSuffix(edited("\n", "\n,"), ","),
	"header again":       edited("z,", "gene,A,Bé\nz,"),
	"totals":             cleanText + "__no_feature,1,1\nTotal,3.5,12.25\n",
	"gzip":               gzipped(cleanText[:12]) + gzipped(cleanText[12:]),
	"zstd":               string(must(zstd.NewWriter(nil)).EncodeAll([]byte(cleanText), nil)),
	"R's row numbers":    "\"\",\"gene\",\"A\",\"Bé\"\n\"1\",\"x\",1.5,2\n\"2\",\"y\",-3,4.25\n\"3\",\"z\",5,6\n",
	"R's short header":   "gene A Bé\n1 x 1.5 2\n2 y -3 4.25\n3 z 5 6\n",
	"gene annotations": "probe,Symbol,Length,A,note,Bé,Entrez\n" +
		"x,a,100,1.5,hi,2,7\ny,44256,200,-3,,4.25,8\nz,c,300,5,ho,6,9\n",
	"samples in rows": "sample,x,y,z\nA,1.5,-3,5\nBé,2,4.25,6\n",
	"IDs last":        "x,y,z,Sample ID\n1.5,-3,5,A\n2,4.25,6,Bé\n",
	"long":            "gene,sample,tpm\nx,A,1.5\nx,Bé,2\ny,Bé,4.25\ny,A,-3\nz,A,5\nz,Bé,6\n",
	"melted":          "sample,variable,value\nA,x,1.5\nBé,x,2\nA,y,-3\nBé,y,4.25\nA,z,5\nBé,z,6\n",
	"GCT 1.2":         "#1.2\t\t\n3\t2\t\nName\tDescription\tA\tBé\nx\t1\t1.5\t2\ny\t2\t-3\t4.25\nz\t3\t5\t6\n",
	"GEO": "!Series_title\t\"t\"\n!series_matrix_table_begin\n" + edited(",", "\t") +
		"!series_matrix_table_end\n",
}

func TestAnAssumedCodePageIsNoted(t *testing.T) {
	path := save(t, waysOfSaving["Latin-1"])
	for encoding, wantNote := range map[string]bool{"": true, "latin1": false} {
		l := wantTable(t, path, table.ReadOptions{Encoding: encoding}, cleanTable)
		if strings.Contains(strings.Join(l.Notes, " "), "Windows-1252") != wantNote {
			t.Errorf("with the encoding %q, the notes are %q", encoding, l.Notes)
		}
	}
}

func TestWaysOfSaving(t *testing.T) {
	for name, content := range waysOfSaving {
		t.Run(name, func(t *testing.T) {
			if l := wantTable(t, save(t, content), table.ReadOptions{}, cleanTable); len(l.Warnings) > 0 {
				t.Errorf("warnings: %q", l.Warnings)
			}
		})
	}
}

func TestOrientation(t *testing.T) {
	const rows, columns = "[a b] [x y z] [1 2 3 4 5 6]", "[x y z] [a b] [1 3 5 2 4 6]"
	const body = "a,b\nx,1,2\ny,3,4\nz,5,6\n"
	labels := &table.Sheet{Columns: []table.Column{{Name: "class", Cells: make([]string, 3)}}}
	for name, c := range map[string]struct {
		corner string
		o      table.ReadOptions
		want   string
	}{
		"flag":                  {"sample,", table.ReadOptions{GenesIn: table.GenesInRows}, rows},
		"sheet, short header":   {"", table.ReadOptions{Sheet: sheetWith("B", "A")}, rows},
		"sheet, empty corner":   {",", table.ReadOptions{Sheet: sheetWith("x", "y", "other")}, columns},
		"transposed by mistake": {"gene,", table.ReadOptions{Sheet: sheetWith("x", "y", "z")}, columns},
		"chance match":          {"gene,", table.ReadOptions{Sheet: sheetWith("x", "other")}, rows},
		"count of labels":       {",", table.ReadOptions{Sheet: labels}, columns},
		"day":                   {"day,", table.ReadOptions{}, columns},
	} {
		t.Run(name, func(t *testing.T) { wantTable(t, save(t, c.corner+body), c.o, c.want) })
	}
	for _, corner := range []string{"", ",", "id,", "thing,"} {
		_, err := ReadTable(save(t, corner+body), table.ReadOptions{})
		wantDataError(t, err, "Options.GenesIn", `3 rows ("x"`, `2 columns ("a"`)
	}
}

func TestLayouts(t *testing.T) {
	asked := table.ReadOptions{Annotations: []string{"dose", "absent"}}
	for name, c := range map[string]struct {
		text          string
		o             table.ReadOptions
		want, warning string
	}{
		"no row names": {"x,y\n1,2\n3,4\n", table.ReadOptions{}, "[1 2] [x y] [1 3 2 4]", ""},
		"accessions":   {",a\n1_at,1\n2_s_at,2\n", table.ReadOptions{}, "[a] [1_at 2_s_at] [1 2]", ""},
		"numeric IDs": {"sample,10,20\n007,1,2\n1e3,3,4\n", table.ReadOptions{},
			"[007 1e3] [10 20] [1 3 2 4]", ""},
		"IDs by sheet": {"nr,x\n7,1\n9,2\n", table.ReadOptions{Sheet: sheetWith("9", "7")},
			"[7 9] [x] [1 2]", "for IDs"},
		"such genes of mice": {"sample,Actb,Ids,Cpm\na,1,2,3\n", table.ReadOptions{}, "[a] [Actb Ids Cpm] [1 2 3]", ""},
		"genes like IDs":     {"IDS,CPM,BID\n1,2,3\n", table.ReadOptions{}, "[1] [IDS CPM BID] [1 2 3]", ""},
		"label columns": {"id,site,dose,x\na,NA,01,1\nb,u,2,2\n",
			asked, "[a b] [x] [1 2] [{site [ u]} {dose [01 2]}]", ""},
		"label first": {"class,x\nu,1\nu,2\n", table.ReadOptions{}, "[1 2] [x] [1 2] [{class [u u]}]", ""},
		"label rows": {"gene,a,b\nsite,u,v\nx,1,2\ndose,5,6\ny,3,4\n",
			asked, "[a b] [x y] [1 2 3 4] [{site [u v]} {dose [5 6]}]", ""},
		"knocked out": {"sample,gene,x,y\na,k,1,2\nb,k,3,4\n",
			table.ReadOptions{}, "[a b] [x y] [1 3 2 4] [{gene [k k]}]", "against the annotations"},
		"missing": {"gene,a,b\nx,NA,\ny,1,nan\n", table.ReadOptions{AllowMissing: true},
			"[a b] [x y] [NaN NaN 1 NaN]", ""},
		"repeats": {"gene,a\nx,1\nx,2\nx.1,3\nx,4\n", table.ReadOptions{},
			"[a] [x x.2 x.1 x.3] [1 2 3 4]", `"x.2", "x.3"`},
		"dates": {"sample,1-Mar,2-Sep,1-Mar\na,1,2,3\n",
			table.ReadOptions{}, "[a] [1-Mar 2-Sep 1-Mar.1] [1 2 3]", "dates"},
		"mostly words": {"sample,x,y\na,1,ND\nb,2,ND\nc,3,0.5\n",
			table.ReadOptions{}, "[a b c] [x] [1 2 3] [{y [ND ND 0.5]}]", `more words than numbers`},
		"label row, empty corner": {",a,b\nsite,u,v\nx,1,2\n", table.ReadOptions{GenesIn: table.GenesInRows},
			"[a b] [x] [1 2] [{site [u v]}]", ""},
		"rising integers": {"case,x\n1,0\n2,0\n3,0\n4,0\n5,0\n6,0\n7,0\n9,0\n", table.ReadOptions{},
			"[1 2 3 4 5 6 7 8] [case x] [1 2 3 4 5 6 7 9 0 0 0 0 0 0 0 0]", "looks like IDs"},
		"numeric label": {"\"sample\",\"lot\",\"x\"\n\"a\",\"1\",2\n\"b\",\"2\",3\n",
			table.ReadOptions{Annotations: []string{"lot"}}, "[a b] [x] [2 3] [{lot [1 2]}]", ""},
		"long with gaps": {"sample,gene,value,dose,q\na,x,1,5,1\na,y,2,5,2\nb,y,3,6,3\n",
			table.ReadOptions{AllowMissing: true}, "[a b] [x y] [1 NaN 2 3] [{dose [5 6]}]", ""},
		"GCT 1.3": {"#1.3\n1\t2\t1\t1\nid\tn\ta\tb\ndose\t\t5\t-666\nx\t9\t1\t2\n",
			table.ReadOptions{}, "[a b] [x] [1 2] [{dose [5 ]}]", ""},
		"GEO, shifted": {"!Sample_characteristics_ch1\t\"age: 5\"\t\"er: pos\"\n!Sample_characteristics_ch1\t\"er: " +
			"neg\"\t\"\"\n" +
			"!series_matrix_table_begin\nID_REF\ta\tb\nx\t1\t2\n!series_matrix_table_end\n", table.ReadOptions{},
			"[a b] [x] [1 2] [{age [5 ]} {er [neg pos]}]", ""},
	} {
		t.Run(name, func(t *testing.T) {
			got := strings.Join(wantTable(t, save(t, c.text), c.o, c.want).Warnings, "\n")
			if !strings.Contains(got, c.warning) || (got == "") != (c.warning == "") {
				t.Errorf("got the warnings %q, want %q", got, c.warning)
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	long := gzipped(strings.Repeat(cleanText, 500))
	for text, want := range map[string]string{
		edited("-3", "NA", "6", ""): `line 3, column "A" (gene "y", sample "A"): ` +
			"the value is missing (empty, NA or NaN); fill it in, or pass Options.Missing",
		"sample,x,y\na,1,\nb,,2\n": `line 2, column "y"`,
		edited("4.25",
			"oops"): `line 3, column "Bé" (gene "y", sample "Bé"): "oops" is not a number`,
		"sample,x,y\na,1,low\nb,2,3\n":             `line 2, column "y" (gene "y", sample "a"): "low" is not a number`,
		"sample,x,y\na,1,<5\nb,2,<5\n":             `"<5" is not a number`,
		edited("-3,4.25", "bad,bad"):               `line 3, column "A"`,
		edited("-3", "-Inf"):                       "infinite",
		"gene\ta\nx\t1,234\ny\t5\n":                `"1,234" is ambiguous`,
		edited("5,6", "5"):                         "line 4, which begins \"z\", has 2 of the header's 3 cells",
		edited("5,6", "5,6,7"):                     "line 4 has 4 cells",
		edited("Bé", "A"):                          `columns 2 and 3 are both the sample "A"`,
		"sample,x\na,1\na,2\n":                     `line 2 and line 3 are both the sample "a"`,
		"x,1,2\ny,3,4\n":                           "header seems to be missing",
		"1.5,2\n3,4\n":                             "header seems to be missing",
		"sample,class\na,u\n":                      "no numeric table",
		"gene,a\n":                                 "no rows",
		"":                                         "empty",
		"sample,gene,value\na,x,1\na,x,2\n":        "line 3 has a second value",
		"sample,gene,value\na,x,1\nb,y,2\n":        `no row has gene "y" in sample "a"`,
		"sample,gene,tpm,count\na,x,1,1\na,y,2,2":  `any of "tpm", "count"`,
		long[:len(long)-20]:                        "gzip file is truncated",
		"PAR1\x15\x00\x15":                         "Parquet file is truncated",
		"PK\x03\x04":                               "workbook is truncated",
		"\x89HDF\r\n":                              "HDF5",
		"#1.2\n2\t1\nName\tDescription\ta\nx\t\t1": "declares 2 rows, but has 1",
		"!Series_title\tt\n!series_matrix_table_begin\nID_REF\ta\nx\t1\n":                   "truncated",
		"!Series_title\tt\n!series_matrix_table_begin\nID_REF\ta\n!series_matrix_table_end": "is empty",
	} {
		path := save(t, text)
		_, err := ReadTable(path, table.ReadOptions{})
		wantDataError(t, err, path, want)
	}
}

func TestWhoseFault(t *testing.T) {
	_, err := ReadTable(filepath.Join(t.TempDir(), "absent"), table.ReadOptions{})
	wantDataError(t, err, "absent", "does not exist")
	// A link to itself fails for every user, which a denied permission does not.
	loop := filepath.Join(t.TempDir(), "loop")
	must(0, os.Symlink(loop, loop))
	if _, err := ReadTable(loop, table.ReadOptions{}); err == nil || errors.Is(err, errs.ErrData) {
		t.Errorf("got %v, want a plain error", err)
	}
}

func TestPipes(t *testing.T) {
	// The comments make the stream too long to be held in memory.
	text := cleanText + strings.Repeat("# "+strings.Repeat("x", 1000)+"\n", 9000)
	for _, asInput := range []bool{false, true} {
		r, w, err := os.Pipe()
		must(0, err)
		go func() {
			defer w.Close()
			fmt.Fprint(w, text)
		}()
		path := fmt.Sprint("/dev/fd/", r.Fd())
		if asInput {
			defer func(old *os.File) { os.Stdin = old }(os.Stdin)
			path, os.Stdin = "-", r
		}
		if l := wantTable(t, path, table.ReadOptions{}, cleanTable); l.SHA256 != must(Checksum(save(t, text))) {
			t.Error("the checksum is not the file's")
		}
		r.Close()
	}
}

func TestWorkbook(t *testing.T) {
	book := excelize.NewFile()
	must(0, book.SetCellStr("Sheet1", "A1", "Read me"))
	for _, name := range []string{"raw", "scaled"} {
		must(book.NewSheet(name))
		must(0, book.SetCellStr(name, "B1", "Title"))
		must(0, book.SetSheetRow(name, "B3", &[]string{"gene", "a", name}))
		must(0, book.SetSheetRow(name, "B4", &[]float64{44256, 0.123456789, 2}))
		must(0, book.SetCellStyle(name, "B4", "B4", must(book.NewStyle(&excelize.Style{NumFmt: 16}))))
		must(0, book.SetCellStyle(name, "C4", "C4", must(book.NewStyle(&excelize.Style{NumFmt: 2}))))
	}
	path := save(t, must(book.WriteToBuffer()).String())
	l := wantTable(t, path, table.ReadOptions{}, "[a raw] [1-Mar] [0.123456789 2]")
	if got := fmt.Sprint(l.Warnings); !strings.Contains(got, `not "scaled"`) || !strings.Contains(got, "dates") {
		t.Errorf("warnings: %s", got)
	}
	wantTable(t, path, table.ReadOptions{Worksheet: "scaled"}, "[a scaled] [1-Mar] [0.123456789 2]")
	_, err := ReadTable(path, table.ReadOptions{Worksheet: "other"})
	wantDataError(t, err, `"raw", "scaled"`)
}

func FuzzDocument(f *testing.F) {
	for _, content := range waysOfSaving {
		f.Add([]byte(content))
	}
	f.Add([]byte("2 2 1\n# a b\n0 1\n"))
	f.Add([]byte("#1.3\n1\t2\t1\t1\nid\tn\ta\tb\ndose\t\t5\t6\nx\t9\t1\t2\n"))
	f.Add([]byte(",a,b\na,1,0.5\nb,0.5,1\n"))
	f.Add([]byte("@relation r\n@attribute 'x 1' numeric\n@attribute c {0,1}\n@data\n1,'0'\n?,1\n"))
	f.Add([]byte("Description\tAccession\ta\t\tb\n\n1\nd\tx\t1\tP\t2\tA\n"))
	f.Add([]byte("#NAME,a_tpm,b_tpm,a_count,b_count,padj\n#CLASS,u,v,u,v,\nx,1,2,\"3,000\",4,1\n\n* a short note\n"))
	f.Add([]byte("Sample,Target,Cq\na,x,1\na,x,2\n,x,3\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := recognise(&file{data: io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))}, settings{})
		if err != nil || d.source == nil {
			return
		}
		o := d.options(table.ReadOptions{AllowMissing: true})
		if whole, err := layout.Read(d.source, o); err == nil {
			must(0, whole.Table.Validate())
			samples := 0
			err := layout.Scan(d.source, o, func(r *layout.Result) error {
				samples += len(r.Table.Samples)
				return nil
			})
			if err != nil || samples != len(whole.Table.Samples) {
				t.Fatalf("a scan gives %d of the %d samples: %v", samples, len(whole.Table.Samples), err)
			}
		}
		if g, err := d.readText(); err == nil {
			if columns, rows, err := squareOf(g); err == nil && len(columns) != len(rows) {
				t.Fatalf("a square matrix is %d × %d", len(rows), len(columns))
			}
			if sheet, err := sheetOf(g, ""); err == nil {
				if slices.Contains(sheet.IDs, "") {
					t.Fatal("a sheet has an empty ID")
				}
				if resolved, err := sheet.Resolve([]string{"a", "b"}); err == nil &&
					ids.Shared(resolved.IDs, resolved.IDs) < len(resolved.IDs) {
					t.Fatal("a resolved sheet repeats an ID")
				}
			}
			_, _ = readList(d, func([]string) bool { return false })
		}
	})
}

func second[T any](_ T, err error) error { return err }
