version: 1
name: ignored-cols-lower
problem: covering
inputs:
  edges: edges.csv
  cols: cols.csv
output: result
