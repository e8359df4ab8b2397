"""The kinds of workbook 05's own parameters."""

from lifebooks import kinds

Ages = kinds.AGES
Convention = kinds.choice("woolhouse", "udd")
Cost = kinds.number(0, 0.5)
EarlyDeath = kinds.choice("from_retirement", "at_once", "none")
Expense = kinds.number(0, 1e9)
Level = kinds.number(0.5, 0.9999)
Regime = kinds.choice("eu", "eu_2027", "uk")
RunOff = kinds.choice("cash_flows", "full", "best_estimate", "duration")
Shock = kinds.number(0, 0.9)
Trend = kinds.choice("waves", "lee_carter", "adaptive")
Volatility = kinds.number(0, 0.1)
Years = kinds.YEARS
