# The location-routing files of Carrasco Heine, Demleitner and Matuschke, with 1,000 to 10,000 customers.
# We have no published costs for them, so the table shows the gap to our own bound.
name: records-heine
instances:
  - files: ${SCND_DATA}/heine/*.dat
methods: [best]
time_limit: 60
tables:
  - name: runs
    rows: [size.customers, size.sites]
    values: [status, objective, gap, seconds, peak_memory_mb]
