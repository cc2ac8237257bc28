# Which depots should open, seven at most, so that rent and haulage to 120 towns cost the least each week?
version: 1
name: depots
problem: facility-location
max_open: 7
round: true  # a depot is open or shut
inputs:
  edges:
    path: routes.csv
    columns: {client: town, facility: depot, cost: cost_a_load}
  facilities:
    path: depots.csv
    columns: {facility: depot, cost: rent, capacity: most_loads, lower: already_open}
  clients:
    path: towns.csv
    columns: {client: town, weight: loads_a_week, penalty: carrier_a_load}
output: out/
