# The manual as a site. `make docs` builds it into site/, and `mkdocs serve` shows it.
site_name: scnd
site_description: An experiment runner for supply chain network design
use_directory_urls: false # So that a picture's path is the same as in plain Markdown.
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.indexes]
extra_css: [site.css]
hooks: [scripts/site_files.py, scripts/site_mathematics.py]
markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Tutorials:
      - tutorials/method.md
      - tutorials/spreadsheet.md
      - tutorials/ci.md
  - Problems:
      - problems/index.md
      - problems/network-design.md
      - problems/facility-location.md
      - problems/two-stage.md
      - problems/economies-of-scale.md
      - problems/quantity-discount.md
      - problems/delivery-delay.md
      - problems/location-inventory.md
      - problems/location-routing.md
      - problems/location-routing-inventory.md
  - Guides:
      - Planning a network:
          - guides/spreadsheets.md
          - guides/mappings.md
          - guides/what-if.md
          - guides/study.md
          - guides/maps.md
      - Experiments:
          - guides/running.md
          - guides/benchmark-files.md
          - guides/fair-benchmarks.md
          - guides/tuning.md
          - guides/clusters.md
          - guides/regression-checks.md
          - guides/archives.md
      - Your own code:
          - guides/python.md
          - guides/extending.md
          - guides/variants.md
          - guides/debugging.md
  - Reference:
      - reference/commands.md
      - reference/configs.md
      - reference/options.md
      - reference/solvers.md
      - reference/instances.md
      - reference/data-checks.md
      - reference/solution-files.md
      - reference/results.md
      - reference/guarantees.md
      - reference/tables.md
      - reference/figures.md
      - reference/api.md
      - reference/performance.md
  - Papers:
      - papers/index.md
      - papers/ashtab.md
      - papers/azad.md
      - papers/balcik.md
      - papers/emirhuseyinoglu.md
      - papers/orman.md
  - Development:
      - development/architecture.md
      - development/adding-a-search.md
      - development/location-search.md
      - development/network-search.md
      - development/routing-search.md
      - development/discount-search.md
      - development/delay-search.md
      - development/inventory-search.md
  - glossary.md
