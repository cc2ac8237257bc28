version: 1
problem: covering
inputs: {edges: edges.csv, cols: cols.parquet}
output: result/
