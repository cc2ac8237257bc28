version: 1
name: misread-exponent
problem: covering
inputs:
  edges: edges.csv
output: result
