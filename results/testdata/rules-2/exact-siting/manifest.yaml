version: 1
problem: facility-location
epsilon: 0
max_open: 2
inputs: {edges: edges.csv, facilities: sites.csv, clients: towns.csv}
output: result/
