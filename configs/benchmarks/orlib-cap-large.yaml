# OR-Library's capa, capb and capc, with 1,000 customers and 100 sites, at four capacities each.
name: orlib-cap-large
instances:
  - files: ${SCND_DATA}/orlib_cap/capa.txt
    sweep: {capacity: [8000, 10000, 12000, 14000]}
  - files: ${SCND_DATA}/orlib_cap/capb.txt
    sweep: {capacity: [5000, 6000, 7000, 8000]}
  - files: ${SCND_DATA}/orlib_cap/capc.txt
    sweep: {capacity: [5000, 5750, 6500, 7250]}
methods: [best]
time_limit: 60
tables:
  - {name: runs, rows: [instance, capacity], columns: [], values: [status, objective, deviation, gap, seconds, peak_memory_mb]}
