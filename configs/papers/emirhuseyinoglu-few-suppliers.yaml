# Emirhüseyinoğlu (2017), Tables 19-25: 1,000 customers, 100 sites and 20 suppliers.
# The thesis measures every gap against CPLEX's bound, as `gap_to.milp` does.
name: emirhuseyinoglu-few-suppliers
instances:
  - generator: bass
    options: {customers: 1000, sites: 100, suppliers: 20}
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
  - milp
  - ia
  - tpcia
  - {name: best, time_limit: 240}
time_limit: 43200
references: emirhuseyinoglu-few-suppliers.csv
names: {milp: MILP, ia: IA, tpcia: TPCIA, best: Ours}
headings:
  {instance_seed: Data, size.customers: {math: '|M|'}, size.suppliers: {math: '|I|'}, size.sites: {math: '|J|'},
   gap_to.milp: Gap, best_gap: True gap, stats.open_sites: Sites, stats.used_suppliers: Suppliers}
tables:
  - name: table-19
    caption: The exact model and the two heuristics in the base scenario. Gaps are against the bound of the MILP.
    where: {scenario: base, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 15.6% (CPLEX), 12.54% (IA) and 11.58% (TPCIA) at 1,000 x 20 x 100.']
  - name: table-20
    caption: The exact model and the two heuristics with transport costs doubled. Gaps are against the bound of the MILP.
    where: {scenario: transport x2, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['Our copy of the thesis lacks this table.']
  - name: table-21
    caption: The exact model and the two heuristics with transport costs tripled. Gaps are against the bound of the MILP.
    where: {scenario: transport x3, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 9.22% (CPLEX), 8.40% (IA) and 8.24% (TPCIA) at 1,000 x 20 x 100. Which table these belong to is inferred.']
  - name: table-22
    caption: The exact model and the two heuristics with fixed costs doubled. Gaps are against the bound of the MILP.
    where: {scenario: fixed x2, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 13.00% (CPLEX), 10.82% (IA) and 9.93% (TPCIA) at 1,000 x 20 x 100. Which table these belong to is inferred.']
  - name: table-23
    caption: The exact model and the two heuristics with fixed costs tripled. Gaps are against the bound of the MILP.
    where: {scenario: fixed x3, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 9.89% (CPLEX), 8.66% (IA) and 8.36% (TPCIA) at 1,000 x 20 x 100. Which table these belong to is inferred.']
  - name: table-24
    caption: The exact model and the two heuristics with transport and fixed costs doubled. Gaps are against the bound of the MILP.
    where: {scenario: both x2, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['Our copy of the thesis lacks this table.']
  - name: table-25
    caption: The exact model and the two heuristics with transport and fixed costs tripled. Gaps are against the bound of the MILP.
    where: {scenario: both x3, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 9.45% (CPLEX), 8.72% (IA) and 7.89% (TPCIA) at 1,000 x 20 x 100. Which table these belong to is inferred.']
  - name: averages
    caption: Means by scenario. Gap is against the bound of the MILP, as in the thesis. True gap is against the best bound of any method.
    rows: [scenario, method]
    columns: []
    values: [seconds, gap_to.milp, best_gap, stats.open_sites, stats.used_suppliers]
profiles:
  quick:
    instances.0.options: {customers: 20, sites: 8, suppliers: 2, periods: 3}
    instances.0.sweep.seed: [1]
    time_limit: 2
    methods.3.time_limit: 2
    references: null
  standard:
    instances.0.options: {customers: 200, sites: 40, suppliers: 8}
    instances.0.sweep.seed: [1]
    time_limit: 10
    methods.3.time_limit: 10
    references: null
  full: {}
