# Ashtab (2016), Tables 4-7: the MILP against clustering, which costs 2.82% more in the thesis.
name: ashtab-clustering
instances:
  - generator: pallet-levels
    options: {customers: 2976, sites: 83, suppliers: 47, zones: 133}
    sweep: {seed: [1]}
methods:
  - milp
  - clustered
  - best
time_limit: 43200
names: {milp: MILP, clustered: CMILP, best: Ours}
tables:
  - name: tables-4-5
    caption: Size and results of the full model (MILP) and of the clustered one (CMILP).
    where: {method: [milp, clustered]}
    rows: [method]
    columns: []
    values: [binaries, variables, constraints, nodes, seconds, objective, status]
  - name: table-6
    caption: The selected DCs and their capacities.
    rows: [method]
    columns: []
    values: [stats.sites.site, stats.sites.capacity]
    headings: {stats.sites.site: DCs, stats.sites.capacity: Capacities}
  - name: table-7
    caption: The cost of each design in the full model.
    rows: [method]
    columns: []
    values: [objective, deviation, best_gap]
    notes: ['In the thesis, the clustered design costs 2.82% more.']
profiles:
  quick:
    instances.0.options: {customers: 300, sites: 15, zones: 30}
    time_limit: 30
  standard:
    instances.0.options: {customers: 600, sites: 30, zones: 50}
    time_limit: 90
  full: {}
