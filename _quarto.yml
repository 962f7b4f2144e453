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
          - docs/input-files.md
          - docs/conventions.md
          - docs/from-r.md
          - docs/benchmarks.md
          - docs/reference.md
          - docs/contributing.md
      - section: Data
        contents:
          - nbs/data/reading.ipynb
          - nbs/data/daily_files.ipynb
          - nbs/data/cleaning.ipynb
          - nbs/data/stale.ipynb
          - nbs/data/sessions.ipynb
          - nbs/data/sampling.ipynb
          - nbs/data/many_assets.ipynb
          - nbs/data/markets.ipynb
          - nbs/data/simulation.ipynb
          - nbs/data/asset_simulation.ipynb
          - nbs/data/examples.ipynb
      - section: Realized measures
        contents:
          - nbs/measures/quadratic_variation.ipynb
          - nbs/measures/daily_table.ipynb
          - nbs/measures/signature.ipynb
          - nbs/measures/noise.ipynb
          - nbs/measures/realized_kernels.ipynb
          - nbs/measures/noise_tests.ipynb
          - nbs/measures/tick_time.ipynb
          - nbs/measures/periodicity.ipynb
          - nbs/measures/seasonal_splines.ipynb
      - section: Jumps
        contents:
          - nbs/measures/thresholds.ipynb
          - nbs/measures/jump_tests.ipynb
          - nbs/measures/largest_return.ipynb
          - nbs/measures/higher_powers.ipynb
          - nbs/measures/awkward_days.ipynb
          - nbs/measures/jump_times.ipynb
          - nbs/measures/jump_activity.ipynb
          - nbs/measures/characteristic_function.ipynb
          - nbs/measures/signed_jumps.ipynb
          - nbs/measures/rejection_trend.ipynb
          - nbs/measures/size_and_power.ipynb
      - section: Forecasting
        contents:
          - nbs/forecasting/har.ipynb
          - nbs/forecasting/har_variants.ipynb
          - nbs/forecasting/regressors.ipynb
          - nbs/forecasting/auto.ipynb
          - nbs/forecasting/har_garch.ipynb
          - nbs/forecasting/garch_on_rv.ipynb
          - nbs/forecasting/backtest.ipynb
          - nbs/forecasting/har_family.ipynb
          - nbs/forecasting/intervals.ipynb
          - nbs/core/losses.ipynb
          - nbs/forecasting/evaluation.ipynb
          - nbs/forecasting/comparison.ipynb
          - nbs/forecasting/combination.ipynb
      - section: Many assets
        contents:
          - nbs/measures/covariation.ipynb
          - nbs/measures/tick_covariation.ipynb
          - nbs/measures/cojumps.ipynb
          - nbs/forecasting/covariance_har.ipynb
          - nbs/forecasting/eigenvalues.ipynb
          - nbs/forecasting/covariance_backtest.ipynb
          - nbs/forecasting/portfolios.ipynb
      - section: Durations
        contents:
          - nbs/models/durations.ipynb
          - nbs/models/diurnal.ipynb
          - nbs/models/acd.ipynb
          - nbs/models/duration_laws.ipynb
          - nbs/models/trade_intervals.ipynb
          - nbs/models/sv_acd.ipynb
          - nbs/models/sv_acd_posterior.ipynb
          - nbs/models/ar_garch.ipynb
          - nbs/forecasting/intraday_backtest.ipynb
          - nbs/models/trade_simulation.ipynb
      - section: Stochastic volatility
        contents:
          - nbs/models/skew_gh_sv.ipynb
          - nbs/models/sv_comparison.ipynb
          - nbs/models/error_laws.ipynb
          - nbs/models/sv_sample.ipynb
          - nbs/models/sv_sweep.ipynb
          - nbs/models/sv_gibbs.ipynb
          - nbs/models/sv_forecasts.ipynb
          - nbs/models/posterior.ipynb
          - nbs/models/pointwise.ipynb
          - nbs/models/pymc_models.ipynb
      - section: Contagion
        contents:
          - nbs/models/dc_msv.ipynb
          - nbs/models/dc_msv_pairs.ipynb
          - nbs/models/dc_msv_sample.ipynb
          - nbs/models/dc_msv_sweep.ipynb
          - nbs/models/dc_msv_forecasts.ipynb
          - nbs/models/dc_msv_pymc.ipynb
          - nbs/models/dcc.ipynb
          - nbs/models/dcc_likelihood.ipynb
          - nbs/models/regimes.ipynb
          - nbs/models/contagion.ipynb
          - nbs/models/level_shift.ipynb
      - section: Wavelets
        contents:
          - nbs/measures/wavelets.ipynb
          - nbs/measures/wavelet_coherence.ipynb
          - nbs/measures/wavelet_smoothing.ipynb
          - nbs/measures/wavelet_maps.ipynb
      - section: Workflows
        contents:
          - nbs/workflows/report.ipynb
          - nbs/workflows/cli.ipynb
          - nbs/workflows/chunks.ipynb
          - nbs/workflows/panel.ipynb
          - nbs/workflows/panel_sources.ipynb
          - nbs/workflows/panel_store.ipynb
      - section: Validation
        contents:
          - docs/validation/index.md
          - docs/validation/measures.md
          - docs/validation/ticks.md
          - docs/validation/noise.md
          - docs/validation/jumps.md
          - docs/validation/forecasts.md
          - docs/validation/covariance.md
          - docs/validation/durations.md
          - docs/validation/sv.md
          - docs/validation/contagion.md
          - docs/validation/dcc.md
          - docs/validation/wavelets.md
      - section: Inside the reader
        contents:
          - nbs/data/files.ipynb
          - nbs/data/delimited.ipynb
          - nbs/data/cells.ipynb
          - nbs/data/names.ipynb
          - nbs/data/columns.ipynb
          - nbs/data/stamps.ipynb
          - nbs/data/time_parts.ipynb
          - nbs/data/timing.ipynb
          - nbs/data/tables.ipynb
      - section: Inside the estimators
        contents:
          - nbs/models/path_gaussian.ipynb
          - nbs/models/latent_paths.ipynb
          - nbs/models/chains.ipynb
          - nbs/models/special_functions.ipynb
          - nbs/models/kalman.ipynb
          - nbs/models/recursions.ipynb
          - nbs/models/newton.ipynb
          - nbs/forecasting/least_squares.ipynb
          - nbs/forecasting/estimation.ipynb
      - section: Foundations
        contents:
          - nbs/core/errors.ipynb
          - nbs/core/checks.ipynb
          - nbs/core/compilation.ipynb
          - nbs/core/serial_correlation.ipynb
          - nbs/core/summary.ipynb
          - nbs/core/plotting.ipynb
          - nbs/core/progress.ipynb
          - nbs/forecasting/tables.ipynb
          - nbs/workflows/study.ipynb
          - nbs/workflows/output.ipynb
          - nbs/workflows/workers.ipynb

format:
  html:
    theme: default
    css: docs/site.css
    page-layout: full
    toc: true
    toc-depth: 2
