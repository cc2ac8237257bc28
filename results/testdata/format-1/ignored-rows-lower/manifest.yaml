version: 1
name: ignored-rows-lower
problem: packing
inputs:
  edges: edges.csv
  rows: rows.csv
  cols: cols.csv
output: result
