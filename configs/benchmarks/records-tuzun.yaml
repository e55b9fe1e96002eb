# Tuzun and Burke's location-routing files, beside the best known costs.
name: records-tuzun
instances:
  - files: ${SCND_DATA}/tuzun/coordP*.dat
methods: [best]
time_limit: 60
references: records-tuzun.csv
tables:
  - name: runs
    rows: [size.customers, instance]
    values: [published, published_gap, bound_gap, time_to_best]
    only: {published_gap: [best]}
    average_by: size.customers
    average: true
    footer: [matched, improved]
    notes: ["On another machine, HALNS is 0.14% above the best known in 522 s, on average."]
profiles:
  large: # The files with 150 and 200 customers.
    instances.0.files: ${SCND_DATA}/tuzun/coordP1[23]*.dat
