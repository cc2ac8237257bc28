version: 1
problem: covering
inputs:
  edges: {path: edges.parquet, where: {at: 2027-03-01}}
output: result/
