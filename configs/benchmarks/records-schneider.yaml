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
