project:
  type: website
  output-dir: _site

website:
  title: hfvol
  search: true
  page-navigation: true
  navbar:
    left:
      - text: Tour
        href: nbs/tour.ipynb
      - text: Which method?
        href: docs/methods.md
      - text: Reference
        href: docs/reference.md
  # The build adds any page that is missing here to the section that holds its folder.
  sidebar:
    collapse-level: 1
    contents:
      - index.md
      - nbs/tour.ipynb
      - section: Manual
        contents:
          - docs/methods.md
          - docs/conventions.md
          - docs/reference.md
          - docs/contributing.md
      - section: Data
        contents:
          - nbs/data/reading.ipynb
          - nbs/data/sessions.ipynb
          - nbs/data/sampling.ipynb
          - nbs/data/simulation.ipynb
          - nbs/data/examples.ipynb
      - section: Measures
        contents:
          - nbs/measures/quadratic_variation.ipynb
          - nbs/measures/daily_table.ipynb
          - nbs/measures/signature.ipynb
          - nbs/measures/jump_tests.ipynb
      - section: Forecasting
        contents:
          - nbs/forecasting/har.ipynb
          - nbs/forecasting/har_variants.ipynb
          - nbs/forecasting/regressors.ipynb
          - nbs/forecasting/backtest.ipynb
          - nbs/forecasting/least_squares.ipynb
      - section: Workflows
        contents:
          - nbs/workflows/report.ipynb
          - nbs/workflows/cli.ipynb
      - section: Validation
        contents:
          - docs/validation/measures.md
      - section: Foundations
        contents:
          - nbs/core/errors.ipynb
          - nbs/core/checks.ipynb

format:
  html:
    theme: default
    css: docs/site.css
    page-layout: full
    toc: true
    toc-depth: 2
