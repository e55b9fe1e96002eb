# Díaz and Fernández's single-source files.
name: diaz-fernandez
instances:
  - files: ${SCND_DATA}/diaz_fernandez/p*
methods: [best]
time_limit: 60
tables:
  - {name: runs, rows: [instance], columns: [], values: [status, objective, deviation, gap, seconds, peak_memory_mb]}
