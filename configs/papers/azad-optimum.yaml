# Azad and Ameli (2008), Table 1: the hybrid against the optimum.
# The paper's inbound rates are unknown, so compare gaps with it, and not costs.
name: azad-optimum
instances:
  - generator: azad
    sweep:
      seed: [1, 2, 3]
      size:
        - {customers: 4, sites: 2, suppliers: 1}
        - {customers: 6, sites: 3, suppliers: 1}
        - {customers: 8, sites: 4, suppliers: 2}
        - {customers: 9, sites: 4, suppliers: 2}
        - {customers: 20, sites: 5, suppliers: 3}
        - {customers: 30, sites: 8, suppliers: 4}
        - {customers: 40, sites: 12, suppliers: 5}
        - {customers: 50, sites: 15, suppliers: 5}
        - {customers: 60, sites: 17, suppliers: 6}
        - {customers: 70, sites: 19, suppliers: 6}
        - {customers: 80, sites: 21, suppliers: 7}
        - {customers: 90, sites: 23, suppliers: 7}
        - {customers: 100, sites: 25, suppliers: 8}
        - {customers: 120, sites: 30, suppliers: 9}
methods:
  - milp
  - {name: tabu-sa, options: {restart: true}, time_limit: 180}
  - best
time_limit: 10800
references: azad-optimum.csv
names: {milp: MILP, tabu-sa: Hybrid, best: Ours, paper-lingo (published): LINGO, paper-hybrid (published): Their hybrid}
headings: {customers: Customers, sites: DCs}
tables:
  - name: table-1
    caption: The exact model and the hybrid algorithm. Our gaps are against the bound of our own method.
    rows: [customers, sites, suppliers]
    values: [objective, seconds, gap_to.best]
    headings: {gap_to.best: Gap}
    digits: {objective: 0, seconds: 1}
    only: {gap_to.best: [milp, tabu-sa, best, paper-hybrid (published)]}
profiles:
  quick:
    instances.0.sweep.seed: [1]
    instances.0.sweep.size:
      - {customers: 4, sites: 2, suppliers: 1}
      - {customers: 9, sites: 4, suppliers: 2}
      - {customers: 20, sites: 5, suppliers: 3}
    methods.1.time_limit: 2
    time_limit: 5
  standard:
    instances.0.sweep.seed: [1]
    methods.1.time_limit: 15
    time_limit: 15
  full: {}
