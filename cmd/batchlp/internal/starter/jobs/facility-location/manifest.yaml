# Which warehouses should open, so that rent and deliveries to the shops cost the least?
#
# Facility location: minimise opening costs plus weight × cost over the pairs, with every client served
# or left out at its penalty.
# The answer, which `batchlp show out` prints, gives how far each warehouse is open, from 0 to 1.
# With it comes the share of each shop that each warehouse serves.
version: 1
name: warehouses
problem: facility-location
max_open: 3  # the most warehouses that may open
epsilon: 0.01  # how close the answer must be proven to be: 1%
# round: true  # also write a plan in whole numbers, as integer.parquet

# A path may be a CSV, Parquet or Arrow file, a folder or a glob, here or on s3://.
# Under `columns`, each of batchlp's fields names one of your columns, or a constant.
inputs:
  edges:  # the cost of one delivery; a pair that is not listed is not allowed
    path: deliveries.csv
    columns: {client: shop, facility: warehouse, cost: cost}
  facilities:  # the weekly rent, the most deliveries (empty for no limit), and 1 for a warehouse that must stay open
    path: warehouses.csv
    columns: {facility: warehouse, cost: rent, capacity: most_deliveries, lower: already_open}
  clients:  # the deliveries that each shop takes in a week, and a courier's price for one (empty if it must be served)
    path: shops.csv
    columns: {client: shop, weight: deliveries, penalty: courier}

output: out/
