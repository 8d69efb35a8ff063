# `nox -s docs` builds this into site/.
site_name: myobench
use_directory_urls: false # so that the pages open from a folder too
theme: {name: readthedocs, highlightjs: false, navigation_depth: 2}
extra_css: [site.css]
hooks: [docs/site_hooks.py]
exclude_docs: |
  *.py
  __pycache__/
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_options: {warnings: false}
            docstring_section_style: list
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            members_order: source
markdown_extensions: [tables, fenced_code, toc]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - myobench: index.md
  - Start: [concepts.md, tutorial.md, cursor-tutorial.md, own-data.md, python.md]
  - Read the outcome: [results.md, report.md, cutting.md]
  - Beyond one sitting: [wear.md, use.md, regression.md]
  - Use a model: [models.md, live.md, firmware.md]
  - Defend a figure: [benchmarks.md, method.md, papers.md, recommended.md, speed.md]
  - Work with others: [reviewing.md, clusters.md, upgrading.md, contributing.md, architecture.md]
  - Look up: [parameters.md, formats.md, recipes.md, features.md, api.md, reference.md, glossary.md]
