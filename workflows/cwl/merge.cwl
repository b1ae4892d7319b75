cwlVersion: v1.2
class: CommandLineTool
doc: Joins the shards of evaluate.cwl or fit.cwl.
baseCommand: [thetacut, merge]
arguments:
  - --threads=$(runtime.cores)
  - --output=$(inputs.name)
stdout: summary.txt
temporaryFailCodes: [1, 130, 143]

inputs:
  shards:
    type: Directory[]
    doc: Every shard of one run.
    inputBinding: {position: 2}
  name:
    type: string
    doc: The name of the result folder.
    default: merge

outputs:
  result:
    type: Directory
    outputBinding: {glob: $(inputs.name)}
  summary: stdout
