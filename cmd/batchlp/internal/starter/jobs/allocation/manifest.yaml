# Which plant should supply which shop, so that every order is met at the least cost of freight?
#
# Allocation: choose an amount for each pair, within the limits of each source and each target.
# The answer, which `batchlp show out` prints, gives the pallets that each plant sends to each shop.
version: 1
name: freight
problem: allocation
objective: minimize  # or maximize, where `cost` is what a pair is worth
epsilon: 0.01  # how close the answer must be proven to be: 1%
# round: true  # also write a plan in whole numbers, as integer.parquet

# A path may be a CSV, Parquet or Arrow file, a folder or a glob, here or on s3://.
# Under `columns`, each of batchlp's fields names one of your columns, or a constant.
inputs:
  edges:  # the cost of a pallet; a pair that is not listed is not allowed
    path: lanes.csv
    columns: {source: plant, target: shop, cost: freight}
  sources:  # the most pallets that each plant can make
    path: plants.csv
    columns: {source: plant, upper: pallets}
  targets:  # the pallets that each shop has ordered
    path: shops.csv
    columns: {target: shop, lower: ordered}

output: out/
