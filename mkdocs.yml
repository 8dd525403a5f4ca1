site_name: slackfree
site_description: Constrained optimisation on quantum circuits, without slack qubits
strict: true
exclude_docs: draw.py
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  # The site asks no other host for anything.
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]

markdown_extensions: [tables, pymdownx.highlight, pymdownx.superfences, toc: {permalink: true}]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [lib, flows]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            members_order: source
            filters: ["!^_"]

nav:
  - Start:
      - index.md
      - tutorial.md
      - concepts.md
      - first-run.md
  - Examples:
      - examples/portfolio.md
      - examples/roster.md
      - examples/facilities.md
      - examples/delivery.md
      - examples/encodings.md
      - examples/ansatz.md
  - Using it:
      - formats.md
      - answers.md
      - python.md
      - ideas.md
      - qiskit-optimization.md
      - strategy.md
      - report.md
      - devices.md
      - spending.md
      - braket.md
      - ibm.md
      - inbox.md
      - operation.md
      - qoblib.md
  - How it works:
      - duals.md
      - methods.md
      - rounds.md
      - circuits.md
      - mixed.md
      - routing.md
      - atoms.md
      - benchmarks.md
  - Reference:
      - commands.md
      - results.md
      - api.md
      - glossary.md
      - architecture.md
