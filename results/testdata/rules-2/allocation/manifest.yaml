version: 1
problem: allocation
objective: minimize
round: true
inputs:
  edges: edges.csv
  sources: {columns: {upper: 1}}
  targets: {columns: {lower: 1}}
output: result/
