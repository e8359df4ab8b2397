# Balau (2014), case 2: income protection with critical illness and death cover, for a single premium.
format: 1
title: Balau's case 2
time: continuous
entry_age: 30
end_age: 66
start: active
curve: 3.5%
transitions:
  - from: active
    to: sick
    risk: disability
    rate: {makeham: &sickness [0.0004, 0.0000035, 0.14]}
    band: [0.7, 1.3]
  - from: active
    to: critically ill
    risk: disability
    rate: {makeham: *sickness, times: 0.05}
    band: [0.7, 1.3]
    benefit: 20000
  - from: active
    to: dead
    rate: {makeham: &mortality [0.0005, 0.000076, 0.09]}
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
