# Single-source location on generated look-alikes of the files of Yang, Chu and Chen.
# Their optima are unknown. The gap to our own bound is at least as large as the gap to the optimum.
name: yang
instances:
  - generator: yang
    sweep:
      size:
        - {sites: 30, customers: 200}
        - {sites: 60, customers: 200}
        - {sites: 60, customers: 300}
        - {sites: 80, customers: 400}
      tightness: [{capacity_ratio: 1.8, seed: 1}, {capacity_ratio: 3, seed: 2}]
methods: [best]
time_limit: 60
tables:
  - {name: runs, rows: [instance], columns: [], values: [status, objective, gap, seconds, peak_memory_mb]}
  - {name: mean, rows: [method], columns: [], values: [gap]}
