# Which group of accounts has the most payments within it for its size?
#
# Densest subgraph: the set of vertices with the most edges per vertex.
# The answer, which `batchlp show out` prints, is positive on the accounts in the group and 0 on the rest.
version: 1
name: payment-ring
problem: densest-subgraph
epsilon: 0.01  # how close the answer must be proven to be: 1%

# A path may be a CSV, Parquet or Arrow file, a folder or a glob, here or on s3://.
# Under `columns`, each of batchlp's fields names one of your columns, or a constant.
inputs:
  edges:  # the pairs of accounts with a payment between them, in either order
    path: payments.csv
    columns: {source: payer, target: payee}

output: out/
