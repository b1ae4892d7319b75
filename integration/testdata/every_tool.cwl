cwlVersion: v1.2
class: Workflow
doc: Runs each tool description once.
requirements:
  ScatterFeatureRequirement: {}

inputs:
  table: File
  samples: File
  positive: string
  options: {type: "string[]", default: [--node-limit=5]}

outputs:
  merged: {type: Directory, outputSource: merge/result}
  predicted: {type: Directory, outputSource: predict/result}
  network: {type: Directory, outputSource: fit/result}

steps:
  evaluate:
    run: ../../workflows/cwl/evaluate.cwl
    scatter: shard
    in: {table: table, samples: samples, positive: positive, options: options, splits: {default: 4}, shard: {default: [1/2, 2/2]}}
    out: [result]
  merge:
    run: ../../workflows/cwl/merge.cwl
    in: {shards: evaluate/result}
    out: [result]
  train:
    run: ../../workflows/cwl/train.cwl
    in: {table: table, samples: samples, positive: positive, options: options}
    out: [result]
  predict:
    run: ../../workflows/cwl/predict.cwl
    in: {model: train/result, table: table}
    out: [result]
  fit:
    run: ../../workflows/cwl/fit.cwl
    in: {table: table, options: options, edges: {default: 10}}
    out: [result]
