version: 1
problem: covering
inputs: {edges: edges.csv, cols: cols.tsv}
output: result/
