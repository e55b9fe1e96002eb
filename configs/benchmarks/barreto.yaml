# Location-routing on Barreto's 13 public instances.
name: barreto
instances:
  - files:
      - ${SCND_DATA}/barreto/Ch69Cli*
      - ${SCND_DATA}/barreto/Daskin95Cli*
      - ${SCND_DATA}/barreto/Gaskell67Cli2*
      - ${SCND_DATA}/barreto/Gaskell67Cli36x5
      - ${SCND_DATA}/barreto/Min92Cli*
  - files: ${SCND_DATA}/barreto/Gaskell67Cli32x5
    sweep: {vehicle_capacity: [8000, 11000]}
methods: [best]
time_limit: 30
memory_limit_mb: 1000
tables:
  - {name: runs, rows: [instance, vehicle_capacity], columns: [], values: [status, objective, deviation, gap, seconds, peak_memory_mb]}
  - {name: means, rows: [method], columns: [], values: [deviation, gap, seconds]}
  - {name: bounds, where: {instance: {not: [Daskin95Cli150x10, Min92Cli134x8]}}, rows: [instance, vehicle_capacity], columns: [], values: [bound_gap], average: true}
