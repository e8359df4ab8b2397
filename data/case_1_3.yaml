# Balau (2014), case 1.3: a whole-life pension and term cover, in realistic amounts.
format: 1
title: Balau's case 1.3
note: >-
  The paper's curve, EIOPA's for 2013, does not ship. Unless you give a curve, a stand-in is used
  (sterling at the end of 2009) and the results are not the paper's.
time: discrete
entry_age: 35
start: active
curve: gbp_qis5_spot_2009.csv
technical_rate: {implied_plus: 0.5%}
transitions:
  - from: active
    to: dead
    lower: "soa:34067"
    upper: "soa:34066"
    benefit: 200000
    from_age: 38   # deferred three years
    until_age: 75
payments:
  - {state: active, amount: 14000, from_age: 66}
premium: {state: active, until_age: 66}
