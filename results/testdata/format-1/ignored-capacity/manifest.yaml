version: 1
name: ignored-capacity
problem: facility-location
inputs:
  edges: edges.csv
  facilities: facilities.csv
  clients: clients.csv
output: result
