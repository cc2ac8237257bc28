# What is the cheapest 100 kg of poultry feed that keeps every nutrient within its limits?
#
# Mixed: lower ≤ Ax ≤ upper and 0 ≤ x ≤ upper, with a choice of objective.
# The answer, which `batchlp show out` prints, gives the kilograms of each ingredient.
version: 1
name: feed
problem: mixed
objective: minimize  # or maximize, feasibility or congestion
epsilon: 0.01  # how close the answer must be proven to be: 1%

# A path may be a CSV, Parquet or Arrow file, a folder or a glob, here or on s3://.
# Under `columns`, each of batchlp's fields names one of your columns, or a constant.
inputs:
  edges:  # what a kilogram of each ingredient holds
    path: contents.csv
    columns: {row: nutrient, col: ingredient, value: per_kg}
  rows:  # the limits on each nutrient; either may be empty
    path: limits.csv
    columns: {row: nutrient, lower: least, upper: most}
  cols:  # the price of a kilogram, and the stock (empty for no limit)
    path: ingredients.csv
    columns: {col: ingredient, cost: price, upper: stock}

output: out/
