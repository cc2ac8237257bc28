# Where should ambulances wait, so that enough of them can reach every district in time, at the least cost?
#
# Covering: minimise cost·x, with Ax ≥ lower and 0 ≤ x ≤ upper.
# The answer, which `batchlp show out` prints, gives the ambulances at each station.
# Beside it, dual.parquet gives what one more ambulance for a district would cost.
version: 1
name: ambulances
problem: covering
epsilon: 0.01  # how close the answer must be proven to be: 1%
# round: true  # also write a plan in whole numbers, as integer.parquet

# A path may be a CSV, Parquet or Arrow file, a folder or a glob, here or on s3://.
# Under `columns`, each of batchlp's fields names one of your columns, or a constant.
inputs:
  edges:  # which station reaches which district
    path: reach.csv
    columns: {row: district, col: station, value: 1}
  rows:  # how many ambulances each district needs
    path: districts.csv
    columns: {row: district, lower: needed}
  cols:  # the cost of an ambulance at each station, and how many fit there
    path: stations.csv
    columns: {col: station, cost: cost, upper: bays}

output: out/
