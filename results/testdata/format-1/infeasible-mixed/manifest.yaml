version: 1
name: infeasible-mixed
problem: mixed
inputs:
  edges: edges.csv
  rows: rows.csv
output: result
