"""The kinds of workbook 05's own parameters."""

from lifebooks import kinds

Ages = kinds.AGES
Cost = kinds.number(0, 0.5)
Level = kinds.number(0.5, 0.9999)
Regime = kinds.choice("eu", "eu_2027", "uk")
RunOff = kinds.choice("cash_flows", "full", "best_estimate", "duration")
Shock = kinds.number(0, 0.9)
Trend = kinds.choice("waves", "lee_carter", "adaptive")
Years = kinds.YEARS
