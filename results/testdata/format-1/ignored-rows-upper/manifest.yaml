version: 1
name: ignored-rows-upper
problem: covering
inputs:
  edges: edges.csv
  rows: rows.csv
  cols: cols.csv
output: result
