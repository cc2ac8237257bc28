# How many thousand views of each audience should each campaign get, for the most clicks within its budget?
version: 1
name: adverts
problem: allocation
objective: maximize
epsilon: 0  # the exact optimum, so that the prices are true
inputs:
  edges:  # a thousand views use one unit of the audience, and their price of the budget
    path: placements.csv
    columns: {source: audience, target: campaign, cost: clicks, target_use: price}
  sources:
    path: audiences.csv
    columns: {source: audience, upper: thousand_views}
  targets:
    path: campaigns.csv
    columns: {target: campaign, lower: promised_spend, upper: budget}
output: out/
