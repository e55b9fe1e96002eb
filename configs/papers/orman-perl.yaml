# Orman (2005), section 5.1: Perl's 12 customers at the thesis's costs, without and with inventory.
name: orman-perl
instances:
  - generator: perl
    options: {costs: thesis}
    sweep: {inventory: [false, true]}
methods: [m1, m1-flow, m2, savings, sequential, tabu, best]
seeds: [1, 2, 3]
time_limit: 3600
references: orman-perl.csv
tables:
  - {name: section-5-1, rows: [inventory], values: [objective]}
  - {name: designs, rows: [inventory, method], columns: [], values: [status, objective, gap, stats.open_sites, stats.vehicles, seconds]}
profiles:
  quick: {seeds: [1], time_limit: 5}
  standard: {seeds: [1], time_limit: 60}
  full: {}
