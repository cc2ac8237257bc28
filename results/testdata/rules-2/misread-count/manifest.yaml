version: 1
problem: dominating-set
inputs: {edges: edges.csv, vertices: vertices.csv}
output: result/
