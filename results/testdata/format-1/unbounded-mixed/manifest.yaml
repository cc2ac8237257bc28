version: 1
name: unbounded-mixed
problem: mixed
objective: maximize
inputs:
  edges: edges.csv
  rows: rows.csv
  cols: cols.csv
output: result
