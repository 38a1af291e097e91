site_name: wardroute
site_description: Routing for hospital delivery robots
site_dir: build/manual
use_directory_urls: false # So that the links also work from a folder. The search needs a server.
strict: true
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: site/*.py
hooks: [docs/site/hooks.py]
extra_css: [site/manual.css]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, search.highlight]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            force_inspection: true # The package's folders are mapped, and its names are imported lazily.
            heading_level: 2
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            docstring_section_style: list
            filters: ["!^_"]

markdown_extensions:
  - tables
  - pymdownx.superfences
  - pymdownx.arithmatex: { generic: true }
  - toc: { permalink: true }

nav:
  - index.md
  - Guides:
      - own-day.md
      - parcels.md
      - skills.md
      - site.md
      - dispatch.md
      - events.md
      - serve.md
      - simulated.md
      - simulate.md
      - extending.md
  - Research:
      - gaps.md
      - exact.md
      - variant.md
      - own-model.md
      - rules.md
      - reproduce.md
      - model.md
      - formulations.md
      - search.md
      - site-evidence.md
      - branch-and-price.md
      - benchmarks.md
      - references.md
  - Reference:
      - commands.md
      - methods.md
      - formats.md
      - api.md
      - signatures.md
      - contributing.md
