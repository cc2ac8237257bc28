# The keys and forms that version 1 gained after the first release. Later releases must read this
# file as additions.json says, so never edit either.
problem: facility-location
epsilon: 0
slack: none
max_open: 10
model: {negated: true, constant: -2.5}
for_each: {region: "007"}
inputs:
  edges:
    path: s3://lake/pairs
    snapshot: 7051729675574597004
    where: {day: "${date}", region: "${region}", open: true}
  facilities:
    columns: {cost: 0, capacity: null, lower: null, upper: null}
  clients:
    path: clients.csv
    columns: {weight: null, demand: null, penalty: .inf}
