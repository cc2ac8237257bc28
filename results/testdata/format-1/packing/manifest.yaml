version: 1
name: packing
problem: packing
round: true
inputs:
  edges: edges.csv
  rows: rows.csv
  cols: cols.csv
output: result
