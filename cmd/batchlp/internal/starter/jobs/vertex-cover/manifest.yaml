# Which junctions need a camera, so that every street is watched from one end, at the least cost?
#
# Vertex cover: minimise cost·x, with x_u + x_v ≥ 1 on every edge.
# The answer, which `batchlp show out` prints, gives a value from 0 to 1 for each junction.
version: 1
name: cameras
problem: vertex-cover
epsilon: 0.01  # how close the answer must be proven to be: 1%
# round: true  # also write a plan in whole numbers, as integer.parquet

# A path may be a CSV, Parquet or Arrow file, a folder or a glob, here or on s3://.
# Under `columns`, each of batchlp's fields names one of your columns, or a constant.
inputs:
  edges:  # the two ends of each street, in either order
    path: streets.csv
    columns: {source: one_end, target: other_end}
  vertices:  # the cost of a camera at each junction
    path: junctions.csv
    columns: {vertex: junction, cost: cost}

output: out/
