# One insurer, from its records to its capital. Run it with
#
#     lifebooks run -f study.yaml
#
# Every file whose name starts with sample: is synthetic. Put your own in its place, one at a time,
# as in data/my_records.csv, and run again: only what rests on that file is redone. Each is named
# once. The copies in the data folder only show the columns: sample: reads the installed ones.
#
# Paths are taken from this file's folder. @run/file is another run's output. &name marks an entry,
# and *name repeats it. For a workbook's parameters, try: lifebooks run 05 --help
format: 1

# What workbooks 04 to 07 value lives on. A run's own parameter wins over it.
basis:
  table_male: "@03_men/portfolio_table.csv"
  table_female: "@03_women/portfolio_table.csv"
  valuation_date: &today 2025-12-31
  curve: "@09_curve/curve.csv"

# Are our lives dying as the table that we have used so far expects?
00_experience_study:
  records: sample:synthetic_records.csv
  study_start: 2016-01-01
  study_end: *today
  table_male: soa:1606
  table_female: soa:1605
  table_year: 2001
  improvement: 1.5%

# How fast will the country's mortality fall? The Human Mortality Database gives two files: for
# those, write deaths: and exposures: in place of population:, both here and in workbook 05.
08_men: &improvement
  workbook: 08_mortality_improvement
  population: &population sample:synthetic_population.csv
  sex: male
08_women: {<<: *improvement, sex: female}

# A table of today's mortality for each sex. Reserves follow amounts, so it is fitted by them.
01_men: &fitting
  workbook: 01_mortality_fitting
  experience: &experience "@00_experience_study/experience.csv"
  weights: amounts
  ages: &ages 55-99
  sex: male
  standard: "@08_men/fitted_table.csv"
01_women: {<<: *fitting, sex: female, standard: "@08_women/fitted_table.csv"}

# The same experience, carried into the country's future. These are the basis's tables. The curve
# here only prices that step, and is apart from the basis's so that a new curve refits nothing.
03_men: &relating
  workbook: 03_relational_models
  experience: *experience
  weights: amounts
  ages: *ages
  valuation_date: *today
  curve: 3%
  sex: male
  reference: "@08_men/fitted_table.csv"
  projection: "@08_men/projected_table.csv"
  lower_projection: "@08_men/lower_table.csv"
  upper_projection: "@08_men/upper_table.csv"
  static_table: "@01_men/life_table.csv"
03_women:
  <<: *relating
  sex: female
  reference: "@08_women/fitted_table.csv"
  projection: "@08_women/projected_table.csv"
  lower_projection: "@08_women/lower_table.csv"
  upper_projection: "@08_women/upper_table.csv"
  static_table: "@01_women/life_table.csv"

# The curve. For an EIOPA workbook, give it as quotes, with #currency=GBP or the like after its
# name unless it is for euros, and take out the four lines after that.
09_curve: &curve
  workbook: 09_discount_curves
  quotes: sample:synthetic_swap_quotes.csv
  coupons_per_year: 1
  credit_adjustment: 0.1%
  ultimate_forward_rate: 3.3%
  last_liquid_point: 20
  valuation_date: *today
  currency: &currency EUR
  cash_flows: sample:synthetic_cash_flows.csv  # Leave this: the next run values your own.

# What the 2027 rules do to the annuities' own cash flows.
09_discount_curves: {<<: *curve, cash_flows: "@05_longevity_capital/cash_flows.csv"}

05_longevity_capital:
  annuitants: sample:synthetic_in_force.csv#ages=nearest_birthday
  population: *population
  trend_model: adaptive
  run_off: full
  risk_margin_curve: "@09_curve/basic_curve.csv"  # Change it with the basis's curve.
  currency: *currency

# Take out any of these three that you have no business for.
04_workers_compensation_scr:
  pensioners: sample:synthetic_pensioners.csv
  revisions: sample:synthetic_revisions.csv
  currency: *currency

06_reinsurance_layers:
  claims: sample:synthetic_claims.csv
  currency: *currency

07_worst_case_thiele:
  contract: sample:synthetic_contract.yaml
  central_table: "@03_men/portfolio_table.csv"
  lower_table: "@03_men/lower_table.csv"
  upper_table: "@03_men/upper_table.csv"

# Each variant reruns what it changes, and index.html sets the answers side by side.
variants:
  base:
  2027 rules:
    09_curve: {method: eu_2027}
    regime: eu_2027
  rates down 1%:
    basis: {curve_shift: -1%}
  mortality 10% lighter:
    basis: {table_scale: 0.9}
