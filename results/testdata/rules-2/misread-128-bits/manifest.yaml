version: 1
problem: covering
inputs: {edges: edges.parquet}
output: result/
