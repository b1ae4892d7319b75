package option

// The options for reading tables and sheets.
const (
	Sheet            Name = "Data.Sheet"
	Covariance       Name = "Options.Covariance"
	Decimal          Name = "Options.Decimal"
	Encoding         Name = "Options.Encoding"
	GenesIn          Name = "Options.GenesIn"
	IDColumn         Name = "Options.IDColumn"
	SampleColumns    Name = "Options.SampleColumns"
	SamplesWorksheet Name = "Options.SamplesWorksheet"
	ValueColumn      Name = "Options.ValueColumn"
	Worksheet        Name = "Options.Worksheet"
)

// The options for choosing and preparing the samples.
const (
	Adjust        Name = "Options.Adjust"
	GeneGrid      Name = "Options.GeneGrid"
	GeneMap       Name = "Options.GeneMap"
	Genes         Name = "Options.Genes"
	KeepGenes     Name = "Options.KeepGenes"
	Label         Name = "Options.Label"
	MinCount      Name = "Options.MinCount"
	Missing       Name = "Options.Missing"
	NoStandardize Name = "Options.NoStandardize"
	OnlyGenes     Name = "Options.OnlyGenes"
	Positive      Name = "Options.Positive"
	Transform     Name = "Options.Transform"
	Where         Name = "Options.Where"
)

// The options for estimating a network.
const (
	Candidates  Name = "Options.Candidates"
	Decorrelate Name = "Options.Decorrelate"
	Constraints Name = "Options.Constraints"
	EBICWeight  Name = "Options.EBICWeight"
	Edges       Name = "Options.Edges"
	Estimators  Name = "Options.Estimators"
	Factors     Name = "Options.Factors"
	Graph       Name = "Options.Graph"
	GridTop     Name = "Options.GridTop"
	Matrices    Name = "Options.Solver.Matrices"
	Penalties   Name = "Options.Penalties"
	Regularizer Name = "Options.Regularizer"
	Select      Name = "Options.Select"
	StartGraph  Name = "Options.StartGraph"
	TimeLimit   Name = "Options.Solver.TimeLimit"
	TuningData  Name = "Options.TuningData"
	Values      Name = "Options.Values"
)

// The options for making and applying a classifier.
const (
	AllowEmpty  Name = "Options.AllowEmpty"
	Blend       Name = "Options.Blend"
	Calibration Name = "Options.Calibration"
	Covariates  Name = "Options.Covariates"
	Incremental Name = "Options.Incremental"
	MaxMissing  Name = "Options.MaxMissing"
	Priors      Name = "Options.Priors"
	Recenter    Name = "Options.Recenter"
	Shrinkage   Name = "Options.Shrinkage"
	Threshold   Name = "Options.Threshold"
)

// The options for judging a result.
const (
	Against      Name = "Options.Against"
	Compare      Name = "Options.Compare"
	Folds        Name = "Options.Folds"
	Group        Name = "Options.Group"
	GeneSets     Name = "Options.GeneSets"
	Contrast     Name = "Options.Contrast"
	NoGroup      Name = "Options.NoGroup"
	Paper        Name = "Options.Paper"
	Permutations Name = "Options.Permutations"
	SplitColumn  Name = "Options.SplitColumn"
	Splits       Name = "Options.Splits"
	Stability    Name = "Options.Stability"
	TestData     Name = "Options.TestData"
	TestFraction Name = "Options.TestFraction"
	Truth        Name = "Options.Truth"
)

// The options for running a job.
const (
	Format  Name = "Options.Format"
	Resume  Name = "Options.Resume"
	Shard   Name = "Options.Work.Shard"
	Threads Name = "Options.Threads"
)

// The options for simulating data.
const (
	ClassSizes  Name = "Options.ClassSizes"
	Classes     Name = "Options.Classes"
	Condition   Name = "Options.Condition"
	Design      Name = "Options.Design"
	Effect      Name = "Options.Effect"
	FactorShare Name = "Options.FactorShare"
	Samples     Name = "Options.Samples"
	TestSize    Name = "Options.TestSize"
)
