# A study: the workbooks to run, each with its parameters. Run it with
#
#     lifebooks run -f study.yaml
#
# Paths are taken from this file's folder. A value that starts with @ is another run's output, and
# sets the order. The first code cell of each notebook lists its parameters.
#
# As it stands this study mixes samples from three countries, to show how the workbooks join up.
# Take the # off a line to use a file of your own. The data folder has an example of each.
format: 1

# The basis of workbooks 04 to 07. A run's own parameter wins over it.
basis:
  table_male: "@02_lee_carter_arima/projected_table.csv"
  table_female: "@02_women/projected_table.csv"
  valuation_date: 2025-12-31
  curve: 3%
  # curve: {path: data/EIOPA_RFR_Term_Structures.xlsx, currency: EUR}

01_mortality_fitting:
  # experience: data/my_experience.csv   # age, deaths, exposure
  # exposure_type: central
  graduation: whittaker

02_lee_carter_arima:
  # deaths: data/Deaths_1x1.txt          # as the Human Mortality Database gives them
  # exposures: data/Exposures_1x1.txt
  sex: male
  models: lc,rh,apc
  arima: 0,1,0

# A second run of a workbook takes a name of its own.
02_women:
  workbook: 02_lee_carter_arima
  # deaths: data/Deaths_1x1.txt
  # exposures: data/Exposures_1x1.txt
  sex: female
  models: lc,rh,apc
  arima: 0,1,0

03_relational_models:
  # experience: data/my_experience.csv
  # exposure_type: central
  # With one country's data throughout, 02 gives the reference and its future:
  # reference: "@02_lee_carter_arima/fitted_table.csv#year=2005"
  # projection: "@02_lee_carter_arima/projected_table.csv"
  method: poisson

04_workers_compensation_scr:
  # pensioners: {path: data/my_pensioners.xlsx, sheet: In payment}
  table_male: "@03_relational_models/portfolio_table.csv"
  table_female: "@03_relational_models/portfolio_table.csv"

05_longevity_capital:
  # annuitants: data/my_annuitants.csv

06_reinsurance_layers:
  # claims: data/my_claims.csv

07_worst_case_thiele:
  # contract: data/my_contract.yaml
  lower_table: "@02_lee_carter_arima/lower_table.csv"
  upper_table: "@02_lee_carter_arima/upper_table.csv"
  central_table: "@02_lee_carter_arima/projected_table.csv"

# The better forecast. Its tables can stand in for 02's, and its improvement.csv can be the basis's
# improvement, to carry your own base table forward.
08_mortality_improvement:
  # deaths: data/Deaths_1x1.txt
  # exposures: data/Exposures_1x1.txt
  sex: male

# Each variant reruns the workbooks that it changes, and index.html compares the answers.
variants:
  base:
  rates down 1%: {curve_shift: -1%}
  lighter table: {table_scale: 0.9}
