# Azad and Ameli (2008), Table 3: the three heuristics at equal time, with `best` as the yardstick.
# The paper's inbound rates are unknown, so compare the ranking with it, and not costs.
name: azad-heuristics
instances:
  - generator: azad
    sweep:
      seed: [1]
      size:
        - {customers: 30, sites: 8, suppliers: 4}
        - {customers: 40, sites: 12, suppliers: 5}
        - {customers: 50, sites: 15, suppliers: 5}
        - {customers: 60, sites: 17, suppliers: 6}
        - {customers: 70, sites: 19, suppliers: 6}
        - {customers: 80, sites: 21, suppliers: 7}
        - {customers: 90, sites: 23, suppliers: 7}
        - {customers: 100, sites: 25, suppliers: 8}
        - {customers: 120, sites: 30, suppliers: 9}
        - {customers: 150, sites: 35, suppliers: 10}
        - {customers: 180, sites: 38, suppliers: 11}
        - {customers: 200, sites: 40, suppliers: 12}
        - {customers: 230, sites: 43, suppliers: 13}
        - {customers: 250, sites: 45, suppliers: 14}
        - {customers: 280, sites: 48, suppliers: 15}
        - {customers: 300, sites: 50, suppliers: 16}
methods:
  - {name: tabu-sa, options: {restart: true}}
  - {name: sa, options: {restart: true}}
  - {name: tabu, options: {restart: true}}
  - best
seeds: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
time_limit: 120
references: azad-heuristics.csv
names:
  {tabu-sa: Hybrid, sa: SA, tabu: Tabu, best: Ours, paper-hybrid (published): Their hybrid,
   paper-sa (published): Their SA, paper-tabu (published): Their tabu}
headings: {customers: Customers, sites: DCs}
tables:
  - name: table-3
    caption: The hybrid algorithm, simulated annealing (SA) and tabu search.
    rows: [customers, sites, suppliers]
    values: [objective, seconds]
    digits: 0
    where: {method: {not: best}}
    bold: true
  - name: deviations
    caption: How far the three heuristics are above the best known cost.
    rows: [customers, sites, suppliers]
    values: [deviation]
    average: true
    bold: true
  - name: hybrid-against-others
    caption: The costs of the other methods against the hybrid's, instance by instance.
    kind: paired
    against: tabu-sa
    values: [deviation]
profiles:
  quick:
    instances.0.sweep.seed: [1]
    instances.0.sweep.size:
      - {customers: 30, sites: 8, suppliers: 4}
      - {customers: 50, sites: 15, suppliers: 5}
    seeds: [1, 2]
    time_limit: 1
  standard:
    seeds: [1]
    time_limit: 6
  full: {}
