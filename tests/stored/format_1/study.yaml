format: 1
cover:
  workbook: 07_worst_case_thiele
  contract: {path: contract.yaml}
  curve: 0%
variants:
  base:
  lighter: {table_scale: 0.5}
