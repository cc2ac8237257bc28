version: 1
name: vertex-cover
problem: vertex-cover
round: true
inputs:
  edges: edges.csv
output: result
