format: 1
title: A synthetic two-year cover
time: discrete
entry_age: 60
end_age: 62
start: alive
transitions:
  - {from: alive, to: dead, rate: table.csv, band: [0.5, 2], benefit: 1000}
