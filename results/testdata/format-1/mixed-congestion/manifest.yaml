version: 1
name: mixed-congestion
problem: mixed
objective: congestion
inputs:
  edges: edges.csv
  rows: rows.csv
output: result
