version: 1
problem: matching
inputs:
  edges: {path: edges.csv, names: [source, target]}
output: result/
