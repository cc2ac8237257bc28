version: 1
problem: covering
inputs: {edges: edges.csv}
output: result/
