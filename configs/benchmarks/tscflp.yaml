# Two-stage location on the public files of Fernandes and others.
name: tscflp
instances:
  - files: ${SCND_DATA}/tscflp_fernandes/PSC*.txt
methods: [best]
time_limit: 60
memory_limit_mb: 1000
tables:
  - {name: runs, rows: [instance], columns: [], values: [status, objective, deviation, gap, seconds, peak_memory_mb]}
