version: 1
name: dominating-set
problem: dominating-set
inputs:
  edges: edges.csv
output: result
