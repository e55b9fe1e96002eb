# The capacitated p-median files, of 50 to 4,461 points, beside the best known costs. We have no times for those.
name: records-cpmp
instances:
  - files: ${SCND_DATA}/cpmp/*
    format: cpmp
    attributes:
      group: {pattern: '^(cpmp|SJC|[a-z]+\d+)'}
methods: [best]
time_limit: 60
references: records-cpmp.csv
tables:
  - name: runs
    rows: [group, instance]
    values: [size.customers, published, published_gap, bound_gap, seconds]
    only: {published_gap: [best]}
    average_by: group
    footer: [solved, matched, improved]
  - name: means
    caption: The files with up to 2,400 points.
    where: {size.customers: {max: 2400}}
    rows: [method]
    columns: []
    values: [deviation, deviation:worst, bound_gap, solved, runs]
    references: false
profiles:
  sample: # The files with up to 2,400 points.
    instances.0.files:
      - ${SCND_DATA}/cpmp/cpmp*
      - ${SCND_DATA}/cpmp/SJC*
      - ${SCND_DATA}/cpmp/lin318*
      - ${SCND_DATA}/cpmp/ali535*
      - ${SCND_DATA}/cpmp/u724*
      - ${SCND_DATA}/cpmp/rl1304*
      - ${SCND_DATA}/cpmp/pr2392*
