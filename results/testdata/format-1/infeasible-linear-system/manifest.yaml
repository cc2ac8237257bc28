version: 1
name: infeasible-linear-system
problem: linear-system
inputs:
  edges: edges.csv
  rows: rows.csv
output: result
