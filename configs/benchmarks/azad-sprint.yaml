# Delivery delay: `best` in 5 s beside the paper's `tabu-sa` in 60 s, at each of Azad and Ameli's
# sizes. It takes 68 minutes of one core, or 8 with the profile `sample`.
name: azad-sprint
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
        - {customers: 150, sites: 35, suppliers: 10}
        - {customers: 180, sites: 38, suppliers: 11}
        - {customers: 200, sites: 40, suppliers: 12}
        - {customers: 230, sites: 43, suppliers: 13}
        - {customers: 250, sites: 45, suppliers: 14}
        - {customers: 280, sites: 48, suppliers: 15}
        - {customers: 300, sites: 50, suppliers: 16}
methods:
  - {name: best, time_limit: 5}
  - {name: tabu-sa, options: {restart: true}, time_limit: 60}
memory_limit_mb: 1000
tables:
  - {name: runs, rows: [customers, instance_seed], values: [objective, deviation]}
profiles:
  sample: # One seed at every third size.
    instances.0.sweep.seed: [1]
    instances.0.sweep.size:
      - {customers: 8, sites: 4, suppliers: 2}
      - {customers: 30, sites: 8, suppliers: 4}
      - {customers: 60, sites: 17, suppliers: 6}
      - {customers: 90, sites: 23, suppliers: 7}
      - {customers: 150, sites: 35, suppliers: 10}
      - {customers: 230, sites: 43, suppliers: 13}
      - {customers: 300, sites: 50, suppliers: 16}
