version: 1
problem: allocation
objective: minimize
inputs:
  edges: edges.csv
  sources: stock.csv
  targets: {columns: {lower: 1}}
output: result/
