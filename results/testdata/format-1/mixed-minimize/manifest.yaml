version: 1
name: mixed-minimize
problem: mixed
objective: minimize
algorithm: parallel
epsilon: 0.05
inputs:
  edges: edges.csv
  rows: rows.csv
  cols: cols.csv
output: result
