thetacut: thetacut # the program, if it is not on PATH
output: results

# Defaults, each of which a cohort can override.
job: evaluate
shards: 4
threads: 1 # for each shard, as are the memory and the time
mem_mb: 2000
minutes: 60
flags: # thetacut's, without the dashes
  label: class

cohorts:
  breast:
    table: data/expression.parquet
    flags:
      samples: data/samples.csv
  breast-network:
    job: fit
    table: data/expression.parquet
    shards: 2
    flags:
      samples: data/samples.csv
      stability: 100
