# Balau (2014), case 1.5: case 1.4 with a lump sum on reaching 75 in good health.
format: 1
title: Balau's case 1.5
note: >-
  The paper's two disability tables are proprietary, so the disability rates are a synthetic
  stand-in and the results are not the paper's. Unless you give a curve, a stand-in (sterling at the
  end of 2009) also replaces EIOPA's for 2013.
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
  - from: active
    to: disabled
    risk: disability
    rate: {makeham: [0.0001, 0.0000009, 0.14]}   # a synthetic stand-in, as is its band
    band: [0.8, 1.2]
    rate_until_age: 66
    benefit: 150000
    from_age: 36   # deferred one year
payments:
  - {state: active, amount: 14000, from_age: 66}
  - {state: active, amount: 25000, at_age: 75}
premium: {state: active, until_age: 66}
