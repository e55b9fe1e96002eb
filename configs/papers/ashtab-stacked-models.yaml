# Ashtab (2016), Tables 11-15: M51 against ML48, to optimality and after 10 s.
name: ashtab-stacked-models
instances:
  - generator: amiri
    options: {customers: 500, fixed_cost_scale: 9, stack_levels: true}
    sweep:
      size: [{sites: 30, suppliers: 20}, {sites: 15, suppliers: 10}]
      seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
methods:
  - m51
  - ml48
  - {name: m51, label: m51-10s, time_limit: 10}
  - {name: ml48, label: ml48-10s, time_limit: 10}
  - best
time_limit: 21600
tables:
  - {name: tables-11-15, rows: [sites, suppliers, instance_seed], values: [objective, deviation], average: true, bold: true}
  - {name: table-12, rows: [sites, suppliers], values: [variables, binaries, constraints]}
  - {name: tables-13-14, rows: [sites, suppliers, instance_seed], values: [objective, bound, gap, seconds], where: {label: [m51, ml48, best]}, average: true, bold: true}
profiles:
  quick:
    instances.0.options.customers: 50
    instances.0.sweep: {size: [{sites: 8, suppliers: 5}], seed: [1, 2]}
    time_limit: 10
  standard:  # The models finish only at the smallest size.
    instances.0.sweep.size:
      - {sites: 30, suppliers: 20}
      - {sites: 15, suppliers: 10}
      - {customers: 100, sites: 8, suppliers: 5}
    instances.0.sweep.seed: [1, 2]
    time_limit: 30
  full: {}
