# Emirhüseyinoğlu (2017), Tables 3-9: 1,000 customers, 100 sites and 100 suppliers.
# The thesis measures every gap against CPLEX's bound, as `gap_to.milp` does.
name: emirhuseyinoglu-large
instances:
  - generator: bass
    options: {customers: 1000, sites: 100, suppliers: 100}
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
references: emirhuseyinoglu-large.csv
names: {milp: MILP, ia: IA, tpcia: TPCIA, best: Ours}
headings:
  {instance_seed: Data, size.customers: {math: '|M|'}, size.suppliers: {math: '|I|'}, size.sites: {math: '|J|'},
   gap_to.milp: Gap, best_gap: True gap, stats.open_sites: Sites, stats.used_suppliers: Suppliers}
tables:
  - name: table-3
    caption: The exact model and the two heuristics in the base scenario. Gaps are against the bound of the MILP.
    where: {scenario: base, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 20.57% (CPLEX), 18.23% (IA) and 17.84% (TPCIA) at 1,000 x 100 x 100.']
  - name: table-4
    caption: The exact model and the two heuristics with transport costs doubled. Gaps are against the bound of the MILP.
    where: {scenario: transport x2, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 16.74% (CPLEX), 14.73% (IA) and 14.17% (TPCIA) at 1,000 x 100 x 100.']
  - name: table-5
    caption: The exact model and the two heuristics with transport costs tripled. Gaps are against the bound of the MILP.
    where: {scenario: transport x3, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 13.82% (CPLEX), 11.65% (IA) and 10.32% (TPCIA) at 1,000 x 100 x 100.']
  - name: table-6
    caption: The exact model and the two heuristics with fixed costs doubled. Gaps are against the bound of the MILP.
    where: {scenario: fixed x2, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 16.14% (CPLEX), 14.73% (IA) and 13.89% (TPCIA) at 1,000 x 100 x 100.']
  - name: table-7
    caption: The exact model and the two heuristics with fixed costs tripled. Gaps are against the bound of the MILP.
    where: {scenario: fixed x3, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 13.22% (CPLEX), 11.64% (IA) and 11.34% (TPCIA) at 1,000 x 100 x 100.']
  - name: table-8
    caption: The exact model and the two heuristics with transport and fixed costs doubled. Gaps are against the bound of the MILP.
    where: {scenario: both x2, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 15.73% (CPLEX), 13.87% (IA) and 12.76% (TPCIA) at 1,000 x 100 x 100.']
  - name: table-9
    caption: The exact model and the two heuristics with transport and fixed costs tripled. Gaps are against the bound of the MILP.
    where: {scenario: both x3, method: {not: best}}
    rows: [size.customers, size.suppliers, size.sites, instance_seed]
    values: [seconds, gap_to.milp]
    average: true
    references: false
    notes: ['The thesis has mean gaps of 13.46% (CPLEX), 11.58% (IA) and 10.65% (TPCIA) at 1,000 x 100 x 100.']
  - name: averages
    caption: Means by scenario. Gap is against the bound of the MILP, as in the thesis. True gap is against the best bound of any method.
    rows: [scenario, method]
    columns: []
    values: [seconds, gap_to.milp, best_gap, stats.open_sites, stats.used_suppliers]
profiles:
  quick:
    instances.0.options: {customers: 20, sites: 8, suppliers: 8, periods: 3}
    instances.0.sweep.seed: [1]
    time_limit: 2
    methods.3.time_limit: 2
    references: null
  standard:
    instances.0.options: {customers: 200, sites: 40, suppliers: 40}
    instances.0.sweep.seed: [1]
    time_limit: 10
    methods.3.time_limit: 10
    references: null
  full: {}
