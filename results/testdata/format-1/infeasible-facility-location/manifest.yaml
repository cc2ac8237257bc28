version: 1
name: infeasible-facility-location
problem: facility-location
inputs:
  edges: edges.csv
  facilities: facilities.csv
  clients: clients.csv
output: result
