version: 1
name: ignored-cols-lower-mixed
problem: mixed
objective: minimize
inputs:
  edges: edges.csv
  rows: rows.csv
  cols: cols.csv
output: result
