version: 1
name: unbounded-packing
problem: packing
inputs:
  edges: edges.csv
  cols: cols.csv
output: result
