# Schneider and Löffler's location-routing files, beside the published results.
name: records-schneider
instances:
  - files: ${SCND_DATA}/schneider/*.json
    attributes:
      class: {pattern: '([a-e])$'}
methods: [best]
time_limit: 60
references: records-schneider.csv
names: {HGAMP (published): "HGAMP, other machine", TBSA (published): "TBSA basic, other machine"}
tables:
  - name: runs
    rows: [size.customers, instance]
    values: [published, published_gap, bound_gap, gap, seconds]
    only:
      published_gap: [best]
      gap: [HGAMP (published), TBSA (published)]
    average_by: size.customers
    average: true
    footer: [matched, improved]
    headings: {gap: Published gap}
    notes:
      - A published gap is that method's distance from the best known cost.
  - name: classes
    caption: The files with 300 to 600 customers, by class.
    where: {size.customers: {min: 300}}
    rows: [class]
    values: [deviation, deviation:worst, bound_gap]
    references: false
    average: true
profiles:
  large: # The files with 300 to 600 customers.
    instances:
      - files: ${SCND_DATA}/schneider/[3-6]00-*.json
        attributes:
          class: {pattern: '([a-e])$'}
  sample: # Ten of those, on which the search was not tuned.
    instances.0.files:
      - ${SCND_DATA}/schneider/300-15-3e.json
      - ${SCND_DATA}/schneider/300-20-2d.json
      - ${SCND_DATA}/schneider/400-20-3a.json
      - ${SCND_DATA}/schneider/400-25-3e.json
      - ${SCND_DATA}/schneider/500-25-3e.json
      - ${SCND_DATA}/schneider/500-30-2b.json
      - ${SCND_DATA}/schneider/500-30-4d.json
      - ${SCND_DATA}/schneider/600-30-1c.json
      - ${SCND_DATA}/schneider/600-30-1e.json
      - ${SCND_DATA}/schneider/600-30-3a.json
