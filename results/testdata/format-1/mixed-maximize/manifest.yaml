version: 1
name: mixed-maximize
problem: mixed
objective: maximize
slack: covering
inputs:
  edges: edges.csv
  rows: rows.csv
  cols: cols.csv
output: result
