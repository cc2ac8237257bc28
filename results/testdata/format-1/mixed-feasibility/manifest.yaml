version: 1
name: mixed-feasibility
problem: mixed
inputs:
  edges: edges.csv
  rows: rows.csv
output: result
