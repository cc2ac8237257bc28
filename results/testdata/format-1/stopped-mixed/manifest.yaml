version: 1
name: stopped-mixed
problem: mixed
objective: minimize
epsilon: 0.000001
algorithm: sequential
time_limit: 300ms
inputs:
  edges: edges.csv
  rows: rows.csv
  cols: cols.csv
output: result
