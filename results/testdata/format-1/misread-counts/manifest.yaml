version: 1
name: misread-counts
problem: vertex-cover
inputs:
  edges: edges.csv
output: result
