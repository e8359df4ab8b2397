# Balau (2014), case 1.2: case 1.1 valued on a curve, and priced at the rate that it implies.
format: 1
title: Balau's case 1.2
note: >-
  The paper's curve, EIOPA's for 2013, does not ship. Unless you give a curve, a stand-in is used
  (sterling at the end of 2009) and the results are not the paper's.
time: discrete
entry_age: 30
start: alive
curve: gbp_qis5_spot_2009.csv
technical_rate: {implied_plus: 0.5%}
transitions:
  - {from: alive, to: dead, lower: "soa:34067", upper: "soa:34066", benefit: 17, until_age: 87}
payments:
  - {state: alive, amount: 1, from_age: 67}
premium: {state: alive, until_age: 67}
