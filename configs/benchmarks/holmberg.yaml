# Holmberg's 71 single-source files.
name: holmberg
instances:
  - files: ${SCND_DATA}/holmberg/p*
methods: [best]
time_limit: 30
tables:
  - {name: runs, rows: [instance], columns: [], values: [status, objective, deviation, gap, seconds, peak_memory_mb]}
