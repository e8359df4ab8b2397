"""The kinds of the parameters of workbooks 01 to 03."""

from lifebooks import kinds

Age = kinds.AGE
Ages = kinds.AGES
ClosureRule = kinds.choice("kannisto", "log_quadratic")
Exposure = kinds.choice("central", "initial")
Sex = kinds.SEX
Weights = kinds.choice("lives", "amounts")
Years = kinds.YEARS

# Graduation
Graduation = kinds.choice("whittaker", "gompertz", "makeham", "kannisto")
Penalty = kinds.number(0.001, 1e10)

# Projection
Band = kinds.number(0.5, 0.999)
JumpOff = kinds.choice("fitted", "observed")
ModelName = kinds.choice("lc_svd", "lc", "rh", "rh_full", "apc", "cbd", "m6", "m7", "plat")
Order = kinds.ARIMA_ORDER
Size = kinds.count(10_000, 10**10)
YearList = kinds.YEAR_LIST
YearWeights = kinds.YEAR_WEIGHTS

# Improvement
Projection = kinds.choice("adaptive", "li_lee", "converging")
ShockYears = kinds.Kind(
    lambda value: () if value == [] or str(value).lower() == "none" else YearList.parse(value),
    f"{YearList.words}, or none",
)

# Relation to a population
FitMethod = kinds.choice("poisson", "ols")
RelationName = kinds.choice("cox", "plt", "plt_by_age", "brass")
Spread = kinds.number(0.001, 1)
