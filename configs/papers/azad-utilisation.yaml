# Azad and Ameli (2008), Table 2: the mean utilisation of open sites. The paper has 89% to 96%.
name: azad-utilisation
instances:
  - generator: azad
    sweep:
      seed: [1, 2, 3]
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
methods: [tabu-sa, best]
time_limit: 600
names: {tabu-sa: Hybrid, best: Ours}
headings: {customers: Customers, sites: DCs}
tables:
  - name: table-2
    caption: Cost, and the average capacity utilisation of the open DCs.
    rows: [customers, sites, suppliers]
    values: [objective, stats.utilisation]
    units: {stats.utilisation: '%'}
    digits: 0
    notes: ['The paper has 89% to 96%.']
profiles:
  quick:
    instances.0.sweep.seed: [1]
    instances.0.sweep.size:
      - {customers: 30, sites: 8, suppliers: 4}
      - {customers: 50, sites: 15, suppliers: 5}
    time_limit: 3
  standard:
    instances.0.sweep.seed: [1]
    time_limit: 6
  full: {}
