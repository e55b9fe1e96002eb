# Emirhüseyinoğlu (2017), Tables 12-18: 100 customers, 25 sites and 25 suppliers, to a gap of 1%.
# The thesis measures every gap against CPLEX's bound, as `gap_to.milp` does.
name: emirhuseyinoglu-small
instances:
  - generator: bass
    options: {customers: 100, sites: 25, suppliers: 25}
    sweep:
      scenario:
        - {name: base, transport_scale: 1, fixed_cost_scale: 1}
        - {name: transport x2, transport_scale: 2, fixed_cost_scale: 1}
        - {name: transport x3, transport_scale: 3, fixed_cost_scale: 1}
        - {name: fixed x2, transport_scale: 1, fixed_cost_scale: 2}
        - {name: fixed x3, transport_scale: 1, fixed_cost_scale: 3}
        - {name: both x2, transport_scale: 2, fixed_cost_scale: 2}
        - {name: both x3, transport_scale: 3, fixed_cost_scale: 3}
      seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
methods:
  - {name: milp, options: {stop_gap: 0.01}}
  - ia
  - tpcia
  - {name: best, time_limit: 240}
time_limit: 43200
references: emirhuseyinoglu-small.csv
names: {milp: MILP, ia: IA, tpcia: TPCIA, best: Ours}
headings:
  {instance_seed: Data, size.customers: {math: '|M|'}, size.suppliers: {math: '|I|'}, size.sites: {math: '|J|'},
   gap_to.milp: Gap, best_gap: True gap, stats.open_sites: Sites, stats.used_suppliers: Suppliers}
tables:
  - name: table-12
    caption: The exact model and the two heuristics in the base scenario. Gaps are against the bound of the MILP.
    where: {scenario: base, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 1.32% (CPLEX), 2.63% (IA) and 1.5% (TPCIA) at 100 x 25 x 25.']
  - name: table-13
    caption: The exact model and the two heuristics with transport costs doubled. Gaps are against the bound of the MILP.
    where: {scenario: transport x2, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 0.98% (CPLEX), 1.97% (IA) and 1.21% (TPCIA) at 100 x 25 x 25.']
  - name: table-14
    caption: The exact model and the two heuristics with transport costs tripled. Gaps are against the bound of the MILP.
    where: {scenario: transport x3, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 0.98% (CPLEX), 1.2% (IA) and 0.92% (TPCIA) at 100 x 25 x 25.']
  - name: table-15
    caption: The exact model and the two heuristics with fixed costs doubled. Gaps are against the bound of the MILP.
    where: {scenario: fixed x2, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 1.09% (CPLEX), 3.68% (IA) and 2.32% (TPCIA) at 100 x 25 x 25.']
  - name: table-16
    caption: The exact model and the two heuristics with fixed costs tripled. Gaps are against the bound of the MILP.
    where: {scenario: fixed x3, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 1.14% (CPLEX), 5.16% (IA) and 1.6% (TPCIA) at 100 x 25 x 25.']
  - name: table-17
    caption: The exact model and the two heuristics with transport and fixed costs doubled. Gaps are against the bound of the MILP.
    where: {scenario: both x2, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 0.99% (CPLEX), 2.66% (IA) and 1.43% (TPCIA) at 100 x 25 x 25.']
  - name: table-18
    caption: The exact model and the two heuristics with transport and fixed costs tripled. Gaps are against the bound of the MILP.
    where: {scenario: both x3, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 0.99% (CPLEX), 1.67% (IA) and 1.05% (TPCIA) at 100 x 25 x 25.']
  - name: averages
    caption: Means by scenario. Gap is against the bound of the MILP, as in the thesis. True gap is against the best bound of any method.
    rows: [scenario, method]
    columns: []
    values: [seconds, gap_to.milp, best_gap, stats.open_sites, stats.used_suppliers]
profiles:
  quick:
    instances.0.options: {customers: 10, sites: 6, suppliers: 6, periods: 3}
    instances.0.sweep.seed: [1]
    time_limit: 2
    methods.3.time_limit: 2
    references: null
  standard:
    instances.0.sweep.seed: [1]
    time_limit: 12
    methods.3.time_limit: 12
  full: {}
