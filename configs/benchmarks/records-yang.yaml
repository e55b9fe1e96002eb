# The single-source files of Yang, Chu and Chen, beside their optima. yang.yaml has generated look-alikes.
name: records-yang
instances:
  - files: ${SCND_DATA}/yang/p*
    format: holmberg
methods: [best]
time_limit: 60
references: records-yang.csv
names: {Cut-and-solve (published): "Cut-and-solve, other machine"}
tables:
  - name: runs
    rows: [size.sites, size.customers, instance]
    values: [published, published_gap, gap, seconds]
    only: {published_gap: [best]}
    average_by: [size.sites, size.customers]
    average: true
    footer: [solved, matched]
    notes: ["A published time is the mean of a group of five files."]
