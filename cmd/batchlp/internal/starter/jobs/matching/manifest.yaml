# Which team should get which meeting room, so that the bookings fit as well as they can?
#
# Matching: maximise weight·x, with x ≤ 1 on each edge and at most `capacity` in all at each vertex.
# The answer, which `batchlp show out` prints, gives a value from 0 to 1 for each pair.
version: 1
name: rooms
problem: matching
epsilon: 0.01  # how close the answer must be proven to be: 1%
# round: true  # also write a plan in whole numbers, as integer.parquet

# A path may be a CSV, Parquet or Arrow file, a folder or a glob, here or on s3://.
# Under `columns`, each of batchlp's fields names one of your columns, or a constant.
inputs:
  edges:  # how well each room suits each team; teams and rooms must have different ids
    path: fit.csv
    columns: {source: team, target: room, weight: score}
  vertices:  # how many bookings each team needs or each room takes
    path: capacity.csv
    columns: {vertex: name, capacity: bookings}

output: out/
