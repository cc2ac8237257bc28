# Which warehouses should open, so that rent and deliveries to the shops cost the least?
#
# Facility location: minimise opening costs plus weight × cost over the pairs, with every client served.
# The answer, out/latest/primal.parquet, gives how far each warehouse is open, from 0 to 1.
# Beside it, assignment.parquet gives the share of each shop that each warehouse serves.
version: 1
name: warehouses
problem: facility-location
epsilon: 0.01  # how close the answer must be proven to be: 1%
# round: true  # also write a plan in whole numbers, as integer.parquet

# A path may be a CSV, Parquet or Arrow file, a folder or a glob, here or on s3://.
# Under `columns`, each of batchlp's fields names one of your columns, or a constant.
inputs:
  edges:  # the cost of one delivery; a pair that is not listed is not allowed
    path: deliveries.csv
    columns: {client: shop, facility: warehouse, cost: cost}
  facilities:  # the weekly cost of keeping each warehouse open
    path: warehouses.csv
    columns: {facility: warehouse, cost: rent}
  clients:  # the deliveries that each shop takes in a week
    path: shops.csv
    columns: {client: shop, weight: deliveries}

output: out/
