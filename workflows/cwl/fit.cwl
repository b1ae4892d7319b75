cwlVersion: v1.2
class: CommandLineTool
doc: Estimates a network, with its certificate.
baseCommand: [thetacut, fit]
arguments:
  - --threads=$(runtime.cores)
  - --output=$(inputs.name)
stdout: summary.txt
temporaryFailCodes: [1, 130, 143]

inputs:
  table:
    type: [File, Directory]
    doc: The expression table, or a folder of its parts.
    inputBinding: {position: 2}
  samples:
    type: File?
    doc: The sample sheet.
    inputBinding: {prefix: --samples=, separate: false}
  label:
    type: string?
    doc: The column with the classes.
    inputBinding: {prefix: --label=, separate: false}
  transform:
    type: string?
    doc: auto, none, log2, log-cpm, tmm or rank.
    inputBinding: {prefix: --transform=, separate: false}
  genes:
    type: int?
    doc: How many genes screening keeps.
    inputBinding: {prefix: --genes=, separate: false}
  edges:
    type: int?
    doc: The edge budget. By default it is tuned.
    inputBinding: {prefix: --edges=, separate: false}
  seed:
    type: int?
    doc: The seed of splits, folds and subsamples.
    inputBinding: {prefix: --seed=, separate: false}
  constraints:
    type: File?
    doc: Structural rules, as JSON.
    inputBinding: {prefix: --constraints=, separate: false}
  stability:
    type: int?
    doc: The number of subsamples to refit on.
    inputBinding: {prefix: --stability=, separate: false}
  shard:
    type: string?
    doc: I/N, for merge.cwl.
    inputBinding: {prefix: --shard=, separate: false}
  format:
    type: string?
    doc: parquet or tsv.
    inputBinding: {prefix: --format=, separate: false}
  options:
    type: string[]?
    doc: Any other flags, such as --missing=impute.
    inputBinding: {position: 0}
  name:
    type: string
    doc: The name of the result folder.
    default: fit

outputs:
  result:
    type: Directory
    outputBinding: {glob: $(inputs.name)}
  summary: stdout
