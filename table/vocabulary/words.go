package vocabulary

import "regexp"

// The whole names of columns. Package grid's roles say what each kind means.
var (
	SampleID = setOf(`sample samples sampleid sampleids samplename samplenames sampleidentifier geoaccession
		sampleno samplenr samplenumber`)
	GeneID = setOf(`gene genes geneid geneids genename genenames genesymbol symbol hgncsymbol hugosymbol mgisymbol
		probe probes probeid probeset probesetid idref feature features featureid featurename
		transcript transcriptid targetid trackingid ensembl ensemblid ensemblgene ensemblgeneid externalgenename
		mirna mirnaid protein proteinid entrez entrezid entrezgene entrezgeneid ncbigeneid hgncid geneaccessionnumber`)
	Occasion = setOf(`day date time timestamp timepoint week month year observation obs patient patientid subject
		subjectid specimen specimenid donor donorid individual barcode cell cellid cellline run library array`)
	SomeID     = setOf(`id ids name names identifier index rowname rownames rowid rn`)
	Unnamed    = setOf(`unnamed0 indexlevel0`)
	GeneDetail = setOf(`description desc genedescription genetitle length genelength effectivelength efflength
		exonlength transcriptlength width start end stop startposition endposition genestart geneend position
		chr chrom chromosome chromosomename seqname seqnames strand gc gccontent percentagegenegccontent
		biotype genebiotype genetype gweight basemean`)
	SampleDetail = setOf(`class label batch group condition outcome response split sex eweight`)
	Value        = setOf(`value values expression expr count counts tpm fpkm rpkm cpm intensity abundance signal
		expressionvalue normalizedcount rawcount readcount`)

	// Batch holds the words that mark a column of technical batches, anywhere in its name.
	Batch = setOf(`plate run lane flowcell chip slide platform instrument sequencer lab laboratory center centre site
		study cohort date`)

	// Replicate words stand before the number of a replicate.
	Replicate = setOf(`r rep repl replicate`)

	// GeneName columns give the genes their names in results.
	GeneName = setOf(`genename externalgenename`)
	// Counter columns number the rows, if they hold rising whole numbers.
	Counter = setOf(`x x1 no nr sno srno number num n row rownumber rank order unnamed01 unnamed1 level0`)

	// Analyte columns name the genes of a long table from Olink or qPCR.
	Analyte = setOf(`assay assayname olinkid uniprot target targetname detector detectorname analyte`)
	// Accession lists the Analyte columns that hold accessions. A column of names is preferred to them.
	Accession = setOf(`olinkid uniprot`)
	// Reading columns hold the values of such a table.
	Reading = setOf(`npx ct cт cq crt`)
	// Replicated readings come from several wells of one sample.
	Replicated = setOf(`ct cт cq crt ctmean cтmean cqmean`)
	// Omit columns mark the wells to leave out with one of the words in Yes.
	// NoTemplate names the wells without a sample.
	Omit       = setOf(`omit omitted exclude excluded`)
	Yes        = setOf(`true yes 1 x`)
	NoTemplate = setOf(`ntc nac nrt nort notemplate notemplatecontrol h2o water blank`)
)

// Words that mark a column beside the samples as a statistic or a detail of the genes.
var (
	// A Statistic word always marks its column.
	Statistic = setOf(`pvalue pval pvals pvalues padj padjust adjp adjpval fdr qvalue qval detection
		logfc log2fc foldchange lfc lfcse basemean aveexpr minsignal maxsignal teststat dispersion`)
	// A Summary word does so only if fewer than half of the columns have it, since every sample's column may be called
	// a mean.
	Summary = setOf(
		`mean means average avg ave median stdev stddev stderr variance length lengths entrez lsmean vs log2`)
	// An Abbreviation is like a Summary word, but not in the name of a replicate: FC_1 or End_B may be a sample.
	Abbreviation = setOf(`fc sd std sem cv iqr min max ratio total sum zscore score
		len width start end stop chr chrom chromosome strand gc position`)
	// Test holds the whole names of test statistics. Sequel holds the joined names of two neighbouring columns, such as
	// limma's AveExpr and t, of which the second is a statistic only after the first.
	Test   = setOf(`stat statistic tstat tvalue logcpm lr cil cir`)
	Sequel = setOf(`aveexprt aveexprf logfct adjpvalb logcpmf`)
)

// Measures are the quantities of which a table may have a column for each sample, the nearest to raw counts first.
// A Qualifier may stand beside the word of a measure, as in AVG_Signal.
var (
	Measures = []Set{
		setOf(`count counts readcount readcounts rawcount rawcounts reads numreads raw`),
		setOf(`signal intensity value expression abundance`),
		setOf(`tpm`), setOf(`cpm rpm`), setOf(`fpkm rpkm`), setOf(`norm normalized normalised`),
	}
	Qualifier = setOf(`avg read num expected est lfq unique total`)
)

// Total holds the summary rows of counting programs, and PlainTotal the rows and columns that people add. PlainTotal is
// matched exactly, so that a gene symbol in capitals is not taken for a total.
var (
	Total = setOf(`nofeature ambiguous toolowaqual notaligned alignmentnotunique
		nunmapped nmultimapping nnofeature nambiguous`)
	PlainTotal = []string{"Total", "TOTAL", "total", "Totals", "Grand Total", "Sum", "sum", "Mean", "mean", "Average",
		"average", "Median", "SD", "Total reads", "Total counts", "Library size", "lib.size"}
)

// The spellings of a missing cell.
var (
	// MissingLabel is exact. "None" and "-" are not among them, since they are real treatments and receptor states.
	MissingLabel = []string{"", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "#N/A", "<NA>", `\N`}
	// MissingNumber is in lower case.
	MissingNumber = []string{"na", "n/a", "n.a.", "nan", "-nan", "null", "none", "missing", ".", "-", "--", "–", "—",
		"?", "#na", "#nv", "#div/0!", "#value!", "#num!", "#ref!", "#null!", "undetermined", "no ct", "no cq"}
	// Placeholder and PlaceholderMarks stand for an unknown class, though they may be a level of a covariate.
	Placeholder = setOf(
		`na nv nan null missing unknown unk notavailable unavailable notapplicable notevaluated notreported notknown
		notcollected notprovided notrecorded notdetermined notspecified notperformed nodata discrepancy pending`)
	PlaceholderMarks = []string{"--", "---", "'--", "?", "."}
)

// Accessions tell genes from samples, and so do a few symbols that nearly every table of a whole genome has.
var (
	GeneAccession = regexp.MustCompile(
		`^(ENS[A-Z]*[GT]\d{6}|ILMN_\d|A_\d\d_P\d|[NX][MR]_\d{5}|cg\d{8}|hsa-|AFFX-|(?i:gene)[-_. ]?\d)|_at$`)
	SampleAccession = regexp.MustCompile(
		`^(GSM\d|[SED]R[RXS]\d{5}|SAM[NED]A?\d{5}|(TCGA|GTEX|TARGET)[-.]|ACH-\d{6}|(?i:sample|patient)[-_. ]?\d)` +
			`|\.(?i:bam|cel|cel\.gz)$`)
	// GeneFamily matches symbols in capitals, and captures their family.
	GeneFamily = regexp.MustCompile(`^(ABC[A-G]|ADAM|ALDH|ANXA|ATP|CCL|CCDC|CDH|CLDN|COL|CXCL|CYP|FAM|FGF|FOX[A-P]|` +
		`HOX[A-D]|IFIT|IGFBP|IL|ITG[AB]|KCN[A-Q]|KIF|KLF|KRT|LINC|MMP|MRP[LS]|MYH|NDUF[ABS]|PSM[A-D]|RAB|RNF|RP[LS]|` +
		`S100A|SERPIN[A-I]|SLC|SOX|TMEM|TNFRSF|TRIM|USP|WNT|ZFP|ZNF)\d+([A-Z]\d*)?$`)
	CommonGene = setOf(`a1bg a2m aaas aacs abca1 actb akt1 brca1 brca2 cdk4 egfr erbb2 esr1 gapdh hprt1
		kras myc pten stat3 tp53 trp53 vegfa`)
)

// Quantifier is a program that writes one file for each sample. Its first column names the genes.
type Quantifier struct {
	Name string
	// Header holds names that its header must have, and Counts is the one among them that is read by default.
	Header []string
	Counts string
}

// Quantifiers lists those whose files have a header.
var Quantifiers = []Quantifier{
	{"Salmon", []string{"Name", "EffectiveLength", "TPM", "NumReads"}, "NumReads"},
	{"kallisto", []string{"target_id", "eff_length", "est_counts", "tpm"}, "est_counts"},
	{"RSEM", []string{"effective_length", "expected_count", "TPM", "FPKM"}, "expected_count"},
	{"STAR", []string{"gene_id", "unstranded", "stranded_first", "stranded_second"}, "unstranded"},
	{"Cufflinks", []string{"tracking_id", "class_code", "nearest_ref_id", "tss_id", "FPKM", "FPKM_status"}, "FPKM"},
	{"StringTie", []string{"Gene ID", "Coverage", "FPKM", "TPM"}, "TPM"},
}

// FeatureCounts is the start of that program's header. A column for each sample follows.
var FeatureCounts = []string{"Geneid", "Chr", "Start", "End", "Strand", "Length"}

// Cuffdiff holds names from the header of that program's comparisons, which have two group means and no samples.
var Cuffdiff = []string{"sample_1", "sample_2", "value_1", "value_2", "test_stat"}

// SampleFileSuffix matches what such programs add to a sample's name.
var SampleFileSuffix = regexp.MustCompile(
	`(?i)([._-]?ReadsPerGene\.out\.tab|[._-](gz|zst|bz2|txt|tsv|csv|tab|out|sf|results|genes|gene|isoforms|` +
		`fpkm_tracking|quant|abundance|abund|counts?|htseq|featurecounts|rsem|salmon|kallisto|rna_seq|` +
		`augmented_star_gene_counts))+$`)

// Foreign is a format that is not read, by the bytes at its start, with what to tell the user.
type Foreign struct{ Magic, Advice string }

const export = "; export the table as Parquet or CSV"

// ZippedForeigns are zip archives, known by a file in them.
var ZippedForeigns = map[string]string{
	"content.xml":        "an OpenDocument file, such as .ods; save it as .xlsx or CSV",
	"xl/workbook.bin":    "a binary .xlsb workbook; save it as .xlsx or CSV",
	"Index/Document.iwa": "a Numbers document; export it as .xlsx or CSV",
	"word/document.xml":  "a Word document; copy the table into a workbook",
}

// Foreigns lists the unsupported formats that users are likely to try.
var Foreigns = []Foreign{
	{"\xd0\xcf\x11\xe0", "an old .xls or a password-protected workbook; save it as .xlsx or CSV"},
	{"\x89HDF", "an HDF5 file, such as .h5ad, .loom or 10x's .h5; read it with anndata and pass that to thetacut's " +
		"Python package, or export the table as Parquet or CSV"},
	{"X\n\x00\x00", "an R data file" + export},
	{"RDX2\n", "an R data file" + export},
	{"RDX3\n", "an R data file" + export},
	{"\x93NUMPY", "a NumPy array" + export},
	{"\x80\x02", "a Python pickle" + export},
	{"\x80\x03", "a Python pickle" + export},
	{"\x80\x04", "a Python pickle" + export},
	{"\x80\x05", "a Python pickle" + export},
	{"MATLAB ", "a MATLAB file" + export},
	{"$FL2", "an SPSS file" + export},
	{"$FL3", "an SPSS file" + export},
	{"<stata_dta>", "a Stata file" + export},
	{"\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\xc2\xea\x81\x60", "a SAS data set" + export},
	{"HEADER RECORD*******", "a SAS transport file" + export},
	{"SQLite format 3", "an SQLite database" + export},
	{"Obj\x01", "an Avro file" + export},
	{"ORC\n", "an ORC file" + export},
	{"ORC\x11", "an ORC file" + export},
	{"{\"", "a JSON file" + export},
	{"[{", "a JSON file" + export},
	{"{\n", "a JSON file" + export},
	{"[\n", "a JSON file" + export},
	{"%%MatrixMarket", "a Matrix Market file, which has no names; name its folder, " +
		"with features.tsv and barcodes.tsv in it"},
	{"FEA1\x00", "a Feather file of version 1; write it as version 2"},
	{"\xfd7zXZ", "compressed with xz; unpack it, or use gzip or zstd"},
	{"\x04\x22\x4d\x18", "compressed with LZ4; unpack it, or use gzip or zstd"},
	{"7z\xbc\xaf", "a 7-Zip archive; unpack it"},
	{"Rar!\x1a", "a RAR archive; unpack it"},
	{"\x1f\x8b", "compressed twice; unpack it once"},
	{"%PDF", "a PDF document" + export},
	{"^DATABASE", "a GEO SOFT file; download the series matrix instead"},
	{"^SERIES", "a GEO SOFT file; download the series matrix instead"},
	{"[CEL]", "an Affymetrix CEL file of one array; summarize the arrays first, as RMA does"},
	{"\x40\x00\x00\x00\x04\x00\x00\x00",
		"an Affymetrix CEL file of one array; summarize the arrays first, as RMA does"},
	{"IDAT\x01\x00", "an Illumina IDAT file of one array; export the signals from GenomeStudio or limma"},
	{"IDAT\x03\x00", "an Illumina IDAT file of one array; export the signals from GenomeStudio or limma"},
	{"<Header>", "a NanoString RCC file of one lane; export the counts from nSolver"},
	{"BAM\x01", "a BAM file of alignments; count its reads first, as featureCounts does"},
	{"##fileformat=VCF", "a VCF file of variants, not of expression"},
	{"<!DOCTYPE", "a web page; the download may have failed"},
	{"<!doctype", "a web page; the download may have failed"},
	{"<html", "a web page; the download may have failed"},
	{"<?xml", "an XML document" + export},
	{"version https://git-lfs", "a Git LFS pointer; run git lfs pull"},
}
