# Balau (2014), section 4.3.1: case 2 on the intensities of Ramlau-Hansen (1991), which are
# 0.0004 + 10^(0.06 age - 5.46) for sickness and 0.0005 + 10^(0.038 age - 4.12) for death.
format: 1
title: Balau's case 2 on Ramlau-Hansen's basis
time: continuous
entry_age: 30
end_age: 66
start: active
curve: 3.5%
transitions:
  - from: active
    to: sick
    risk: disability
    rate: {makeham: &sickness [0.0004, 3.467368504525e-06, 0.1381551055796]}
    band: [0.7, 1.3]
  - from: active
    to: critically ill
    risk: disability
    rate: {makeham: *sickness, times: 0.05}
    band: [0.7, 1.3]
    benefit: 20000
  - from: active
    to: dead
    rate: {makeham: &mortality [0.0005, 7.585775750292e-05, 0.0874982335338]}
    band: [0.8, 1.15]
    benefit: 10000
  - from: sick
    to: active
    risk: recovery
    rate: {makeham: *sickness, times: 0.1}
    band: [0.8, 1.15]
  - from: sick
    to: critically ill
    risk: disability
    rate: {makeham: *sickness}
    band: [0.7, 1.15]
    benefit: 18000
  - from: sick
    to: dead
    rate: {makeham: *mortality}
    band: [0.9, 1.05]
    benefit: 10000
payments:
  - {state: sick, amount: 12000, per_year: 12, timing: arrears}
