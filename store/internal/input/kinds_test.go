package input

import (
	"compress/gzip"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/thetacut/thetacut/table"
)

// told joins all that a reader said.
func told(l *table.Loaded) string { return strings.Join(slices.Concat(l.Notes, l.Warnings), "\n") }

// under repeats rows of numbers under a header, one for each of ten genes, with # for the row's number.
func under(header, row string) string {
	for gene := range 10 {
		header += "\n" + strings.ReplaceAll(row, "#", fmt.Sprint(gene))
	}
	return header
}

func TestOnlySamplesAreTakenForSamples(t *testing.T) {
	for name, c := range map[string]struct {
		header  string
		o       table.ReadOptions
		samples string
	}{
		"limma": {"logFC,AveExpr,t,P.Value,adj.P.Val,B,A,F", table.ReadOptions{}, "[A F]"},
		"edgeR": {"a,b,c,logFC,logCPM,F,PValue,FDR", table.ReadOptions{}, "[a b c]"},
		"a contrast's name": {"a,b,c,KO_vs_WT_log2FoldChange,KO_vs_WT_padj,q-value",
			table.ReadOptions{}, "[a b c]"},
		"group means": {"k1,k2,k3,w1,w2,Mean KO,mean_WT_24h,SD (KO),FC",
			table.ReadOptions{}, "[k1 k2 k3 w1 w2]"},
		"samples that are means": {"mean_a,mean_b,mean_c", table.ReadOptions{}, "[mean_a mean_b mean_c]"},
		"frontal cortex": {"FC_1,FC_2,HC_1,HC_2,SD_A,SD_B,End 1",
			table.ReadOptions{}, "[FC_1 FC_2 HC_1 HC_2 SD_A SD_B End 1]"},
		"the sheet's word": {"a,b,c,Max,mean", table.ReadOptions{Sheet: sheetWith("a", "b", "c", "max", "mean")},
			"[a b c Max mean]"},
		"details":            {"tx_len,GC content (%),a,b,c,txStart", table.ReadOptions{}, "[a b c]"},
		"counts beside FPKM": {"a_fpkm,b_fpkm,a_read_count,b_read_count", table.ReadOptions{}, "[a b]"},
		"measures in front":  {"TPM.a,TPM.b,FPKM.a,FPKM.b", table.ReadOptions{}, "[a b]"},
		"plain beside TPM":   {"a,a (TPM),b,b (TPM)", table.ReadOptions{}, "[a b]"},
		"one measure":        {"a_count,b_count", table.ReadOptions{}, "[a_count b_count]"},
		"pairs of samples": {"p1_tumor,p1_norm,p2_tumor,p2_norm", table.ReadOptions{},
			"[p1_tumor p1_norm p2_tumor p2_norm]"},
		"the sheet's measure": {"a_count,b_count,a_tpm,b_tpm",
			table.ReadOptions{Sheet: sheetWith("a_tpm", "b_tpm")}, "[a_tpm b_tpm]"},
		"detection as R reads it": {"a,Detection.Pval,b,Detection.Pval.1", table.ReadOptions{}, "[a b]"},
	} {
		l, err := ReadTable(save(t,
			under("gene,"+c.header, "g#"+strings.Repeat(",#.5", 1+strings.Count(c.header, ",")))), c.o)
		if err != nil || fmt.Sprint(l.Table.Samples) != c.samples {
			t.Errorf("%s: got %+v, %v; want %s", name, l, err, c.samples)
		}
	}
}

func TestUntidyTables(t *testing.T) {
	const clean = "[a b] [x y] [1 2 3 4]"
	sheet := table.ReadOptions{Sheet: sheetWith("a", "b")}
	for name, c := range map[string]struct {
		text       string
		o          table.ReadOptions
		want, says string
	}{
		"a chosen measure": {"gene,a_count,b_count,a_TPM,b_TPM\nx,9,9,1,2\ny,9,9,3,4\n",
			table.ReadOptions{ValueColumn: "tpm"}, clean, ""},
		"the default measure": {"gene,a_TPM,b_TPM,a_count,b_count\nx,9,9,1,2\ny,9,9,3,4\n",
			table.ReadOptions{}, clean, `"count" was read`},
		"strays": {"gene,a,b,q,q,,w,v\nx,1,2,1,1,1,<5,Inf\ny,3,4,1,1,1,7,NA\n",
			sheet, clean, `"q", "q", "", "w", "v"`},
		"a group's mean": {"gene,k,k_1,k_2,w,w.1,w.2\n" +
			"v,2,1,3,1,1,1\nw,3,1,5,1,2,2\nx,4,1,7,1,3,3\ny,5,1,9,1,4,4\nz,3,4,2,1,5,5\n",
			table.ReadOptions{}, "[k_1 k_2 w w.1 w.2] [v w x y z] [1 3 1 1 1 1 5 1 2 2 1 7 1 3 3 1 9 1 4 4 4 2 1 5 5]",
			`sums of other columns: "k"`},
		"two header rows": {",u,,v,\ngene,1,2,1,2\nx,1,2,3,4\n", table.ReadOptions{},
			"[u_1 u_2 v_1 v_2] [x] [1 2 3 4]", "two header rows"},
		"pandas' two header rows": {"group,u,u,v,v\nrep,1,2,1,2\ngene,,,,\nx,1,2,3,4\n", table.ReadOptions{},
			"[u_1 u_2 v_1 v_2] [x] [1 2 3 4]", ""},
		"samples above measures": {"gene,a,,b,\n,TPM,count,TPM,count\nx,9,1,9,2\ny,9,3,9,4\n", table.ReadOptions{},
			clean, ""},
		"trimmed tabs": {"gene\ta\tb\tnote\nx\t1\t2\ny\t3\t4\tweak\n", table.ReadOptions{}, clean, ""},
		"a short header over an empty column": {"e1\te2\tflag\nx\t1\t2\t\ny\t3\t4\t\n",
			table.ReadOptions{GenesIn: table.GenesInRows}, "[e1 e2] [x y] [1 2 3 4]", ""},
		"a needless delimiter": {"who\ta\tb\nx\t1\t2\t\ny\t3\t4\t\n",
			table.ReadOptions{GenesIn: table.GenesInRows}, clean, ""},
		"chosen columns": {"gene,a,padj,c\nx,1,2,9\n", table.ReadOptions{SampleColumns: "a"}, "[a padj] [x] [1 2]",
			`"c"`},
		"fractions are no IDs": {"x,y\n1.5,3\n2.5,4\n", table.ReadOptions{Sheet: sheetWith("1", "2")},
			"[1 2] [x y] [1.5 2.5 3 4]", ""},
		"omitted wells": {"Sample,Target,Cq,Omit\na,x,1,False\na,x,38,True\nNTC,x,Undetermined,False\nb,x,2,False\n",
			table.ReadOptions{}, "[a b] [x] [1 2] [{Omit [False False]}]", ""},
		"a blank column": {"gene,a,notes,b\nx,1,,2\ny,3,,4\n", table.ReadOptions{}, clean,
			`empty columns: "notes"`},
		"a blank gene": {"sample,x,notes,y\na,1,,3\nb,2,,4\n",
			table.ReadOptions{}, clean, `empty columns: "notes"`},
		"HTSeq through R": {"gene,a,b\nx,1,2\ny,3,4\nX__no_feature,9,9\n__Too_Low_aQual,9,9\nambiguous,9,9\n",
			table.ReadOptions{}, clean, "totals"},
		"a footnote": {"gene,a,b\nx,1,2\ny,3,4\n,,\nValues are log2 ratios.,,\n",
			table.ReadOptions{}, clean, "line 5 as a remark"},
		"rows of classes": {"#NAME\ta\tb\n#CLASS:ER\t0\t1\n#CLASS:dose\tlow\thigh\nx\t1\t2\ny\t3\t4\n",
			table.ReadOptions{}, clean + " [{ER [0 1]} {dose [low high]}]", ""},
		"a counter for IDs": {"id,gene,a,b\n1,x,1,2\n2,y,3,4\n", table.ReadOptions{}, clean, ""},
		"Xena": {"sample\tGSM1\tGSM2\nx\t1\t2\n", table.ReadOptions{}, "[GSM1 GSM2] [x] [1 2]",
			"against the word in the corner"},
		"a corner left over": {"gene,ENSG00000000003\nSRR100001,1\nSRR100002,2\n",
			table.ReadOptions{}, "[SRR100001 SRR100002] [ENSG00000000003] [1 2]", "against"},
		"common symbols": {"sample,a\nTP53,1\nActb,2\nEGFR,3\nMYC,4\nPTEN,5\n",
			table.ReadOptions{}, "[a] [TP53 Actb EGFR MYC PTEN] [1 2 3 4 5]", "against"},
		"numbered from 0": {"x,y\n1.5,3\n2,4\n", table.ReadOptions{Sheet: sheetWith("0", "1", "2")},
			"[0 1] [x y] [1.5 2 3 4]", "row numbers"},
		"numbered genes": {"sample,0,1,2\na,1,2,3\n", table.ReadOptions{}, "[a] [0 1 2] [1 2 3]", "named 0, 1, 2"},
		"thousands by points": {"gene;a\nt;100\nu;200\nv;300\nw;400\nx;500\n" +
			"y;1.001\nz;1.002\nA;1.003\nB;1.004\nC;11.005\n", table.ReadOptions{},
			"[a] [t u v w x y z A B C] [100 200 300 400 500 1001 1002 1003 1004 11005]", "as thousands"},
		"a given comma": {"gene\ta\tb\nx\t1,000\t2,000\ny\t3,000\t4,000\n",
			table.ReadOptions{Decimal: table.DecimalComma}, clean, ""},
		"a given point": {"gene\ta\nx\t1,234\n", table.ReadOptions{Decimal: table.DecimalPoint}, "[a] [x] [1234]", ""},
		"an encoding": {"gene,\x83\x65\x83\x58\x83\x67\nx,1\n",
			table.ReadOptions{Encoding: "shift_jis"}, "[テスト] [x] [1]", ""},
		"guarded names": {"gene,'=a,''@b\n'-1+x,1,2\n'y,3,4\n",
			table.ReadOptions{}, "[=a '@b] [-1+x 'y] [1 2 3 4]", ""},
		"Olink's panels": {"SampleID,OlinkID,Assay,LOD,NPX,Count\n" +
			"a,x,IL6,0,1,9\na,y,IL6,0,3,9\nb,x,IL6,0,2,9\nb,y,IL6,0,4,9\n",
			table.ReadOptions{}, clean + " [{Assay [IL6 IL6]} {LOD [0 0]} {Count [9 9]}]", ""},
		"qPCR's wells": {"* Block Type = 96\n\nWell,Sample Name,Target Name,CT,Ct Mean\n" +
			"1,a,x,0.5,1\n2,a,x,1.5,1\n3,a,y,3,3\n4,a,y,Undetermined,3\n5,b,x,2,2\n6,b,y,4,4\n7,,x,Undetermined,\n",
			table.ReadOptions{AllowMissing: true}, clean, "averaged"},
		"a chosen value": {"sample,gene,value,z\na,x,9,1\na,y,9,3\nb,x,9,2\nb,y,9,4\n",
			table.ReadOptions{ValueColumn: "Z"}, clean + " [{value [9 9]}]", ""},
		"ARFF": {"% Weka\n@relation r\n@attribute 'x 1' numeric\n@attribute code {0,1}\n@data\n1,'0'\n% note\n?,1\n",
			table.ReadOptions{AllowMissing: true}, "[1 2] [x 1] [1 NaN] [{code [0 1]}]", ""},
		"RES": {"Description\tAccession\ta\t\tb\n\n2\nd\tx\t1\tP\t2\tA\nd\ty\t3\tP\t4\tM\n",
			table.ReadOptions{}, clean, ""},
		"one quant.sf": {"Name\tLength\tEffectiveLength\tTPM\tNumReads\nx\t9\t9\t9\t1\n",
			table.ReadOptions{}, "[data] [x] [1]", "NumReads"},
	} {
		t.Run(name, func(t *testing.T) {
			if said := told(wantTable(t, save(t, c.text), c.o, c.want)); !strings.Contains(said, c.says) {
				t.Errorf("it says %q, not %q", said, c.says)
			}
		})
	}
}

func TestRefusalsNameTheirCause(t *testing.T) {
	for text, cause := range map[string]string{
		under("gene,logFC,logCPM,LR,PValue,FDR", "g#,1,2,3,0.5,0.5"): "statistics and no samples",
		",x,y\nx,1,0.5\ny,0.5,1\n":                                   "Options.Covariance",
		"gene\ta\tb\nx\t1,234\t2\n":                                  "Options.Decimal",
		"sample,what,level\na,x,1\na,y,2\nb,x,3\nb,y,4\n":            "long table",
		"gene,a,b\nx,1,2\nprotein kinase C":                          "cut short",
		"gene,a,note\nx,1,weak\ny,3":                                 "cut short",
		"gene name a b\nx 1 2\ny 3 4\n":                              "3 of the header's 4 cells",
		"@relation r\n@attribute x real\n@data\n{0 1}\n":             "sparse ARFF",
		"Description\tAccession\ta\n\n2\nd\tx\t1\tP\n":               "RES file declares 2",
		"\x80\x04\x95":     "pickle",
		"{\"x\": [1, 2]}":  "JSON",
		"gene,a\n\x00\x01": "not UTF-8 text",
	} {
		wantDataError(t, second(ReadTable(save(t, text), table.ReadOptions{})), cause)
	}
	unnamed := save(t, "x,y\n1.5,3\n2,4\n3,5\n")
	wantDataError(t, second(ReadTable(unnamed, table.ReadOptions{Sheet: sheetWith("1", "2")})), "from 0 or from 1")
	wantDataError(t, second(ReadTable("testdata/decimal32.arrow", table.ReadOptions{})),
		`"dose" has the Arrow type decimal32`)
}

func TestWhatOtherProgramsWrote(t *testing.T) {
	const genes = " [x y] [1.5 2.5 3.5 4.5 5.5 6.5]"
	for name, want := range map[string]string{
		"range.parquet":              "[101 102 103]" + genes,
		"range.arrow":                "[4 2 0]" + genes,
		"default_range.parquet":      "[1 2 3]" + genes,
		"range_beside_names.parquet": "[a b c]" + genes,
		"stale_range.parquet":        "[1 2] [x y] [2.5 3.5 5.5 6.5]",
		"duration.parquet":           "[a b c]" + genes + " [{wait [86400000000 259200000000 172800000000]}]",
		"null.parquet":               "[a b c]" + genes,
		"index_first":                "[a b c]" + genes,
		"index_last":                 "[a b c]" + genes,
		"delta":                      "[a b c]" + genes,
		"checkpoint":                 "[a c b] [x y] [1.5 3.5 2.5 4.5 6.5 5.5] [{lot [1/2 3 ]}]",
		"side_by_side.xlsx":          "[a b c]" + genes,
		"three_worksheets.xlsx":      "[a b c]" + genes,
	} {
		t.Run(name, func(t *testing.T) { wantTable(t, filepath.Join("testdata", name), table.ReadOptions{}, want) })
	}
	for _, path := range []string{"testdata/three_worksheets.xlsx", "testdata/side_by_side.xlsx",
		save(t, "No.,Animal,class\n1,a,u\n2,b,v\n3,c,u\n"), save(t, "#,Animal,class\n1,a,u\n2,b,v\n3,c,u\n")} {
		sheet := must(readSheet(path))
		if len(sheet.Alternatives) > 0 {
			sheet = must(sheet.Resolve([]string{"a", "b", "c"}))
		}
		if got := fmt.Sprint(sheet.IDs, must(sheet.Column("class"))); got != "[a b c] [u v u]" {
			t.Errorf("the sheet in %s is %s", path, got)
		}
	}
}

func folderOf(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, content := range files {
		saveAs(t, filepath.Join(dir, name), content)
	}
	return dir
}

func TestFoldersWithAFileForEachSample(t *testing.T) {
	const salmon, kallisto = "Name\tLength\tEffectiveLength\tTPM\tNumReads\n",
		"target_id\tlength\teff_length\test_counts\ttpm\n"
	const rsem = "\tother\tlength\teffective_length\texpected_count\tTPM\tFPKM\n"
	const stringTie = "Gene ID\tCoverage\tFPKM\tTPM\n"
	const cufflinks = "tracking_id\tclass_code\tnearest_ref_id\ttss_id\tFPKM\tFPKM_status\n"
	const star = "N_unmapped\t9\t9\t9\nN_noFeature\t9\t9\t9\n"
	const counts = "# Program:featureCounts\nGeneid\tChr\tStart\tEnd\tStrand\tLength\t"
	for name, c := range map[string]struct {
		files map[string]string
		value string
	}{
		"Salmon": {files: map[string]string{
			"a/quant.genes.sf": salmon + "x\t9\t9\t9\t1\ny\t9\t9\t9\t3\n", "a/quant.sf": salmon + "t\t9\t9\t9\t9\n",
			"a/cmd_info.json": "{\n}", "b/quant.genes.sf": salmon + "y\t9\t9\t9\t4\nx\t9\t9\t9\t2\n",
			"b/quant.sf": salmon + "t\t9\t9\t9\t9\n", "a/aux_info/fld.txt": "1\t2\n"}},
		"kallisto's TPM": {map[string]string{
			"a/out/abundance.tsv": kallisto + "x\t9\t9\t9\t1\ny\t9\t9\t9\t3\n", "b/out/abundance.tsv": kallisto +
				"x\t9\t9\t9\t2\ny\t9\t9\t9\t4\n"}, "TPM"},
		"RSEM": {files: map[string]string{
			"a.genes.results":    "gene_id" + rsem + "x\tt\t9\t9\t1\t9\t9\ny\tt\t9\t9\t3\t9\t9\n",
			"a.isoforms.results": "transcript_id" + rsem + "t\tx\t9\t9\t9\t9\t9\n",
			"b.genes.results":    "gene_id" + rsem + "x\tt\t9\t9\t2\t9\t9\ny\tt\t9\t9\t4\t9\t9\n",
			"b.isoforms.results": "transcript_id" + rsem + "t\tx\t9\t9\t9\t9\t9\n"}},
		"STAR's reverse strand": {map[string]string{
			"a_ReadsPerGene.out.tab": star + "x\t9\t9\t1\ny\t9\t9\t3\n", "bReadsPerGene.out.tab": star +
				"x\t9\t9\t2\ny\t9\t9\t4\n", "a_Log.out": "started"}, "reverse"},
		"STAR through nf-core": {files: map[string]string{"a.ReadsPerGene.out.tab": star + "x\t1\t9\t9\ny\t3\t9\t9\n",
			"b.ReadsPerGene.out.tab": star + "x\t2\t9\t9\ny\t4\t9\t9\n"}},
		"StringTie's loci": {files: map[string]string{
			"a.tab": stringTie + "x\t9\t9\t1\ny\t9\t9\t1\ny\t9\t9\t2\n",
			"b.tab": stringTie + "x\t9\t9\t0.5\ny\t9\t9\t4\nx\t9\t9\t0.5\nx\t9\t9\t1\n"}},
		"Cufflinks": {files: map[string]string{
			"a/genes.fpkm_tracking":    cufflinks + "x\t-\t-\t-\t1\tOK\ny\t-\t-\t-\t3\tOK\n",
			"b/genes.fpkm_tracking":    cufflinks + "x\t-\t-\t-\t2\tOK\ny\t-\t-\t-\t4\tOK\n",
			"a/isoforms.fpkm_tracking": cufflinks + "t\t-\t-\t-\t9\tOK\n",
			"b/isoforms.fpkm_tracking": cufflinks + "t\t-\t-\t-\t9\tOK\n"}},
		"HTSeq": {files: map[string]string{"a.htseq.counts": "x\t1\ny\t3\n__no_feature\t9\n",
			"b.htseq.counts": "x\t2\ny\t4\n__no_feature\t9\n"}},
		"plain measures": {files: map[string]string{"a.csv": "gene,count,FPKM\nx,1,9\ny,3,9\n",
			"b.csv": "gene,count,FPKM\nx,2,9\ny,4,9\n"}},
		"featureCounts": {files: map[string]string{
			"a.txt":         counts + "a.bam\nx\t1\t9\t9\t+\t9\t1\ny\t1\t9\t9\t+\t9\t3\n",
			"a.txt.summary": "Status\ta.bam\nAssigned\t4\n", "b.txt": counts +
				"b.bam\nx\t1\t9\t9\t+\t9\t2\ny\t1\t9\t9\t+\t9\t4\n", "b.txt.summary": "Status\tb.bam\nAssigned\t6\n"}},
		"10x": {files: map[string]string{
			"G_matrix.mtx": "%%MatrixMarket matrix coordinate integer general\n%\n3 2 5\n1 1 1\n1 2 2\n2 1 9\n3 1 " +
				"3\n3 2 4\n",
			"G_features.tsv":     "x\tX\tGene Expression\nCD3\tCD3\tAntibody Capture\ny\tY\tGene Expression\n",
			"G_barcodes.tsv.zst": string(must(zstd.NewWriter(nil)).EncodeAll([]byte("a\nb\n"), nil))}},
	} {
		t.Run(name, func(t *testing.T) {
			wantTable(t, folderOf(t, c.files), table.ReadOptions{ValueColumn: c.value}, "[a b] [x y] [1 2 3 4]")
		})
	}
}

func TestPartitionsComeFromTheLogOrTheFolders(t *testing.T) {
	const part, want = "sample,x\na,1\n", "[a] [x] [1] [{_site [u]}]"
	wantTable(t, folderOf(t, map[string]string{"_site=u/0.csv": part}), table.ReadOptions{}, want)
	wantTable(t, folderOf(t, map[string]string{"7f/0.csv": part,
		"_delta_log/00000000000000000000.json": `{"add": {"path": "7f/0.csv", "partitionValues": {"_site": "u"}}}`}),
		table.ReadOptions{}, want)
}

func TestFoldersThatCannotBeReadAsTheyAre(t *testing.T) {
	const salmon, first = "Name\tLength\tEffectiveLength\tTPM\tNumReads\n", "_delta_log/00000000000000000000.json"
	const part, matrix = "sample,x\na,1\n", "%%MatrixMarket matrix coordinate integer general\n"
	for cause, files := range map[string]map[string]string{
		"Iceberg":            {"data/0.csv": part, "metadata/v1.metadata.json": "{}"},
		"Hudi":               {"0.csv": part, ".hoodie/hoodie.properties": ""},
		"lacks version 0":    {"0.csv": part, "_delta_log/00000000000000000007.json": "{}"},
		"single rows":        {"0.csv": part, first: `{"add": {"path": "0.csv", "deletionVector": {}}}`},
		"outside the folder": {"0.csv": part, first: `{"add": {"path": "../0.csv"}}`},
		"renames its columns": {"0.csv": part,
			first: `{"metaData": {"configuration": {"delta.columnMapping.mode": "name"}}}`},
		"catalogManaged": {"0.csv": part,
			first: `{"protocol": {"minReaderVersion": 3, "readerFeatures": ["timestampNtz", "catalogManaged"]}}`},
		"is empty": {"0.csv": part, first: `{"add": {"path": "0.csv"}}`,
			"_delta_log/00000000000000000001.json": ""},
		"version 4":      {"0.csv": part, first: `{"protocol": {"minReaderVersion": 4}}`},
		"by itself":      {"t/0.csv": part, "t/" + first: "{}"},
		"same reference": {"a/quant.sf": salmon + "x\t9\t9\t9\t1\n", "b/quant.sf": salmon + "y\t9\t9\t9\t1\n"},
		"c/quant.sf": {"a/quant.sf": salmon + "x\t9\t9\t9\t1\n", "b/quant.sf": salmon + "x\t9\t9\t9\t1\n",
			"c/quant.sf": ""},
		"b.txt":             {"a.txt": "x\t1\n", "b.txt": "", "c.txt": "x\t1\n"},
		"truncated":         {"matrix.mtx": matrix + "1 1 2\n1 1 1\n", "genes.tsv": "x\n", "barcodes.tsv": "a\n"},
		"within the matrix": {"matrix.mtx": matrix + "1 1 1\n2 1 1\n", "genes.tsv": "x\n", "barcodes.tsv": "a\n"},
	} {
		dir := folderOf(t, files)
		wantDataError(t, second(ReadTable(dir, table.ReadOptions{})), cause)
		if cause == "Iceberg" {
			wantDataError(t, second(ReadTable(filepath.Join(dir, "data"), table.ReadOptions{})), cause)
		}
	}
}

func TestALinkToAPartitionFollowsTheLog(t *testing.T) {
	dir := folderOf(t, map[string]string{"lot=1/old.csv": "sample,x\nold,9\n", "lot=1/new.csv": "sample,x\na,1\n",
		"_delta_log/00000000000000000000.json": `{"add": {"path": "lot=1/old.csv"}}`,
		"_delta_log/00000000000000000001.json": `{"remove": {"path": "lot=1/old.csv"}}
			{"add": {"path": "lot=1/new.csv"}}`})
	link := filepath.Join(t.TempDir(), "staged")
	must(0, os.Symlink(filepath.Join(dir, "lot=1"), link))
	wantTable(t, link, table.ReadOptions{}, "[a] [x] [1]")
}

func TestADamagedSampleIsNotLeftOut(t *testing.T) {
	zipped := func(content string) string {
		var b strings.Builder
		w := gzip.NewWriter(&b)
		must(w.Write([]byte(content)))
		must(0, w.Close())
		return b.String()
	}
	whole := zipped("x\t1\ny\t2\n")
	for _, damaged := range []string{whole[:len(whole)/2], zipped("")} {
		dir := folderOf(t, map[string]string{"a.txt.gz": whole, "b.txt.gz": whole, "c.txt.gz": damaged})
		wantDataError(t, second(ReadTable(dir, table.ReadOptions{})), "c.txt.gz")
	}
}

func TestAWorksheetKeepsASampleLikeACommentThatEndsInAMissingValue(t *testing.T) {
	book := encoded("xlsx", table.TextSeries("sample", []string{"a", "#2", "#3"}),
		table.FloatSeries("x", []float64{1, 2, 3}), table.FloatSeries("y", []float64{4, math.NaN(), 6}))
	wantTable(t, save(t, book), table.ReadOptions{AllowMissing: true}, "[a #2 #3] [x y] [1 2 3 4 NaN 6]")
}

// FuzzFolder puts the same two texts into each kind of folder.
func FuzzFolder(f *testing.F) {
	f.Add("%%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 1\n", "x\t1\n")
	f.Add("N_unmapped\t9\t9\t9\nx\t1\t2\t3\n", "N_unmapped\t9\t9\t9\nx\t4\t5\t6\n")
	f.Add(`{"add": {"path": "a"}}`, "sample,x\na,1\n")
	f.Fuzz(func(t *testing.T, a, b string) {
		for _, files := range []map[string]string{
			{"matrix.mtx": a, "features.tsv": b, "barcodes.tsv": b}, {"a": a, "b": b},
			{"_delta_log/00000000000000000000.json": a, "a": b},
		} {
			if l, err := ReadTable(folderOf(t, files), table.ReadOptions{AllowMissing: true}); err == nil {
				must(0, l.Table.Validate())
			}
		}
	})
}

func TestDamageToACheckpointNeverHangsOrHidesAPart(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/checkpoint")); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(dir, "_delta_log/00000000000000000001.checkpoint.parquet")
	whole, want := must(os.ReadFile(path)), len(must(Parts(dir)).Names)
	const bytesOfTheParts = 1000
	for at := range bytesOfTheParts {
		for _, bit := range []byte{2, 0x10} {
			damaged := slices.Clone(whole)
			damaged[at] ^= bit
			if err := os.WriteFile(path, damaged, 0o644); err != nil {
				t.Fatal(err)
			}
			if parts, err := Parts(dir); err == nil && len(parts.Names) < want {
				t.Errorf("with byte %d changed by %d, only the parts %v are left", at, bit, parts.Names)
			}
		}
	}
}
