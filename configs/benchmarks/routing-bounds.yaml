# Barreto's, Prodhon's and Tuzun's files up to 100 customers. Target: a bound within 5% of the best known, on average.
# `gap` is against our own cost, so it is no smaller. The runs are those of barreto and prodhon-tuzun: in a store
# that holds them, nothing runs again.
name: routing-bounds
instances:
  - files:
      - ${SCND_DATA}/barreto/Ch69Cli*
      - ${SCND_DATA}/barreto/Daskin95Cli88x8
      - ${SCND_DATA}/barreto/Gaskell67Cli2*
      - ${SCND_DATA}/barreto/Gaskell67Cli36x5
      - ${SCND_DATA}/barreto/Min92Cli27x5
    time_limit: 30
  - files: ${SCND_DATA}/barreto/Gaskell67Cli32x5
    sweep: {vehicle_capacity: [8000, 11000]}
    time_limit: 30
  - files:
      - ${SCND_DATA}/prodhon/coord[25]0-*.dat
      - ${SCND_DATA}/prodhon/coord100-*.dat
      - ${SCND_DATA}/tuzun/coordP11*.dat
methods: [best]
time_limit: 60
memory_limit_mb: 1000
tables:
  - {name: runs, rows: [instance, vehicle_capacity], columns: [], values: [status, objective, deviation, gap, seconds, peak_memory_mb]}
  - {name: means, rows: [method], columns: [], values: [deviation, gap, seconds]}
