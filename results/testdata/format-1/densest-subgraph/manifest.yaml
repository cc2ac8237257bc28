version: 1
name: densest-subgraph
problem: densest-subgraph
inputs:
  edges: edges.csv
output: result
