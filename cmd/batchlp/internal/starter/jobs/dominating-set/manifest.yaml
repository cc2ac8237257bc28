# Which villages need a charger, so that every village has one or is next to one, at the least cost?
#
# Dominating set: minimise cost·x, with x summing to at least 1 over each vertex and its neighbours.
# The answer, which `batchlp show out` prints, gives a value from 0 to 1 for each village.
version: 1
name: chargers
problem: dominating-set
epsilon: 0.01  # how close the answer must be proven to be: 1%
# round: true  # also write a plan in whole numbers, as integer.parquet

# A path may be a CSV, Parquet or Arrow file, a folder or a glob, here or on s3://.
# Under `columns`, each of batchlp's fields names one of your columns, or a constant.
inputs:
  edges:  # the villages that are next to each other, in either order
    path: roads.csv
    columns: {source: village, target: neighbour}
  vertices:  # the cost of a charger in each village
    path: villages.csv
    columns: {vertex: village, cost: cost}

output: out/
