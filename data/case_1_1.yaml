# Balau (2014), case 1.1: a deferred pension with death cover, at a flat rate of interest.
format: 1
title: Balau's case 1.1
time: discrete
entry_age: 30
start: alive
curve: 2.25%
transitions:   # GKF 95 below and GKM 80 above; the best estimate is their mean
  - {from: alive, to: dead, lower: "soa:34067", upper: "soa:34066", benefit: 17, until_age: 87}
payments:
  - {state: alive, amount: 1, from_age: 67}
premium: {state: alive, until_age: 67}
