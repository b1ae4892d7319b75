cwlVersion: v1.2
class: CommandLineTool
doc: Classifies new samples with a model.
baseCommand: [thetacut, predict]
arguments:
  - --threads=$(runtime.cores)
  - --output=$(inputs.name)
stdout: summary.txt
temporaryFailCodes: [1, 130, 143]

inputs:
  model:
    type: Directory
    doc: The result of train.cwl.
    inputBinding: {position: 2}
  table:
    type: [File, Directory]
    doc: The expression table, or a folder of its parts.
    inputBinding: {position: 3}
  samples:
    type: File?
    doc: The sample sheet.
    inputBinding: {prefix: --samples=, separate: false}
  label:
    type: string?
    doc: The column with the classes.
    inputBinding: {prefix: --label=, separate: false}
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
    default: predict

outputs:
  result:
    type: Directory
    outputBinding: {glob: $(inputs.name)}
  summary: stdout
