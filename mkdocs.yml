site_name: hubroute
theme:
  name: mkdocs
  highlightjs: false
nav:
  - Start: index.md
  - Tutorial: tutorial.md
  - Model: model.md
  - Rules: rules.md
  - Options: options.md
  - Embedding: embedding.md
  - Methods: methods.md
  - Bounds: bounds.md
  - Uncertainty: uncertainty.md
  - Files: files.md
  - API: api.md
  - Benchmarks: benchmarks.md
  - Architecture: architecture.md
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            heading_level: 3
