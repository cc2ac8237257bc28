# How many cars take each route, given only the count on each road?
#
# Linear system: Ax = rhs, with x ≥ 0. Each count is met, and passed by at most epsilon.
# The answer, which `batchlp show out` prints, gives the cars on each route.
version: 1
name: traffic
problem: linear-system
epsilon: 0.01  # how close the answer must be proven to be: 1%

# A path may be a CSV, Parquet or Arrow file, a folder or a glob, here or on s3://.
# Under `columns`, each of batchlp's fields names one of your columns, or a constant.
inputs:
  edges:  # which route uses which road
    path: routes.csv
    columns: {row: road, col: route, value: 1}
  rows:  # the cars counted on each road
    path: counts.csv
    columns: {row: road, rhs: cars}

output: out/
