# Which warehouses a made-up company should open or close, and whether that holds if it grows.
study:
  today: existing
  changes: [1]
  next_best: 2
  sites: 2..5
  group: DC
instances:
  - files: ../instances/company/company.xlsx
    sweep:
      - {name: base}
      - {name: demand +30%, scale: {demand: 1.3}}
