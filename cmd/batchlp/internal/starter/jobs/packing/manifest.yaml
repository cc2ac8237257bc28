# How many trays of each product earn the most from today's ingredients and oven time?
#
# Packing: maximise cost·x, with Ax ≤ upper and 0 ≤ x ≤ upper.
# The answer, which `batchlp show out` prints, gives the trays of each product.
# Beside it, dual.parquet gives what one more unit of a resource would earn.
version: 1
name: bakery
problem: packing
epsilon: 0.01  # how close the answer must be proven to be: 1%
# round: true  # also write a plan in whole numbers, as integer.parquet

# A path may be a CSV, Parquet or Arrow file, a folder or a glob, here or on s3://.
# Under `columns`, each of batchlp's fields names one of your columns, or a constant.
inputs:
  edges:  # what a tray of each product uses
    path: recipes.csv
    columns: {row: resource, col: product, value: amount}
  rows:  # how much there is of each resource
    path: stock.csv
    columns: {row: resource, upper: available}
  cols:  # the profit on a tray, and the most that will sell (empty for no limit)
    path: products.csv
    columns: {col: product, cost: profit, upper: demand}

output: out/
