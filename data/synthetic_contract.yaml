# A made-up contract, for the sample study. The study replaces its band by the insurer's own.
format: 1
title: A deferred pension with cover until it starts
time: discrete
entry_age: 50
start: alive
currency: EUR
technical_rate: 3%
transitions:
  - {from: alive, to: dead, rate: "soa:1606", band: [0.7, 1.1], benefit: 100000, until_age: 65}
payments:
  - {state: alive, amount: 10000, from_age: 65}
premium: {state: alive, until_age: 65}
