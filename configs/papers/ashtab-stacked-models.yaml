# Ashtab (2016), Tables 11-15: M51 against ML48, to optimality and after 10 s.
name: ashtab-stacked-models
instances:
  - generator: amiri  # Fitted to the mean costs of Table 10: see docs/papers/ashtab.md.
    options:
      {customers: 500, sites: 30, suppliers: 20, fixed_cost_scale: 9, capacity_ratio: 1.65,
       site_cost: [27, 1215], supplier_cost: [27, 1890], outbound_rate: 0.23, inbound_rate: 0.115,
       stack_levels: true}
    sweep: {seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
    attributes: {set: large}
  - generator: amiri
    options:
      {customers: 500, sites: 15, suppliers: 10, fixed_cost_scale: 9, capacity_ratio: 0.85,
       site_cost: [20, 900], supplier_cost: [20, 1400], outbound_rate: 0.17, inbound_rate: 0.085,
       stack_levels: true}
    sweep: {seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
    attributes: {set: medium}
  - generator: amiri  # Ours: a size at which HiGHS finishes every model in seconds.
    options:
      {customers: 100, sites: 8, suppliers: 5, fixed_cost_scale: 2, capacity_ratio: 0.85,
       site_cost: [20, 900], supplier_cost: [20, 1400], outbound_rate: 0.17, inbound_rate: 0.085,
       stack_levels: true}
    sweep: {seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]}
    attributes: {set: small}
methods:
  - m51
  - ml48
  - {name: m51, label: m51-10s, time_limit: 10}
  - {name: ml48, label: ml48-10s, time_limit: 10}
  - best
time_limit: 21600
names: {m51: M51, ml48: ML48, m51-10s: M51 after 10 s, ml48-10s: ML48 after 10 s, best: Optimum}
headings: {instance_seed: Instance}
tables:
  - name: table-11
    caption: The optimal cost, by our method, and that of M51 after 10 seconds.
    where: {label: [best, m51-10s]}
    rows: [set, instance_seed]
    values: [objective, best_gap]
    order: {method: [best]}
    average_by: [set]
  - name: table-12
    caption: The sizes of the two models that may stack levels.
    where: {label: [m51, ml48]}
    rows: [set]
    values: [variables, binaries, constraints]
  - name: table-13
    caption: Time to optimality of ML48 and M51, on the smaller sets.
    where: {label: [m51, ml48], set: {not: large}}
    rows: [set, instance_seed]
    values: [seconds, gap, seconds:ratio_to.m51]
    order: {method: [ml48]}
    average_by: [set]
    bold: true
  - name: table-14
    caption: Cost, lower bound and time of M51 and ML48, on the large set.
    where: {label: [m51, ml48], set: large}
    rows: [instance_seed]
    values: [objective, bound, seconds]
    bold: true
  - name: table-15
    caption: The costs of M51 and ML48 after 10 seconds.
    where: {label: [m51-10s, ml48-10s]}
    rows: [set, instance_seed]
    values: [objective, objective:saving_over.ml48-10s]
    headings: {objective:saving_over.ml48-10s: Saving}
    average_by: [set]
    bold: true
profiles:
  quick:
    instances.0.options.customers: 30
    instances.1.options.customers: 30
    instances.0.sweep.seed: [1]
    instances.1.sweep.seed: [1]
    instances.2.sweep.seed: [1]
    time_limit: 3
  standard:
    instances.0.sweep.seed: [1]
    instances.1.sweep.seed: [1, 2, 3]
    instances.2.sweep.seed: [1, 2, 3, 4, 5, 6]
    time_limit: 20
  full: {}
