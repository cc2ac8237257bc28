version: 1
problem: covering
inputs: {edges: edges.parquet, cols: cols.csv}
output: result/
