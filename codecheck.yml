%YAML 1.1
---
# The outputs that `make figures` regenerates, for a CODECHECK. `make sync` writes the manifest.
# Version 2.0 also requires an ORCID for each author, which a project cannot have: whoever submits
# this adds their name and ORCID as the first author. The checker then adds `codechecker`,
# `report`, `summary` and `certificate`. Nobody has made a check, so they are absent.
version: https://codecheck.org.uk/spec/config/2.0/
paper:
  title: "Five papers on the first COVID-19 wave, checked"
  authors:
    - name: "The epilib project"
  reference: "Unpublished. `make article` typesets it from docs/article, as report/article.pdf."
manifest:
  - file: figures/claims.csv
    comment: "The verdict on every claim"
  - file: figures/00_overview/verdicts.csv
    comment: "The numbers in verdicts.png"
  - file: figures/00_overview/verdicts.png
    comment: "35 of the 63 claims are reproduced"
  - file: figures/01_sir_belarus/claims.csv
    comment: "The verdict on each claim"
  - file: figures/01_sir_belarus/fig4_sir.csv
    comment: "The numbers in fig4_sir.png"
  - file: figures/01_sir_belarus/fig4_sir.png
    comment: "The SIR forecast for Belarus (rebuilds Fig. 4)"
  - file: figures/01_sir_belarus/forecast_lifetime.csv
    comment: "The numbers in forecast_lifetime.png"
  - file: figures/01_sir_belarus/forecast_lifetime.png
    comment: "How long a fitted β lasts (thin: the days fitted; thick: the forecast)"
  - file: figures/01_sir_belarus/like_for_like.csv
    comment: "The numbers in like_for_like.png"
  - file: figures/01_sir_belarus/like_for_like.png
    comment: "Everyone ever ill: the model bends upward, and the reports do not"
  - file: figures/01_sir_belarus/table1_weekly_cases.csv
    comment: "The paper's Table 1, beside WHO's series"
  - file: figures/02_seihdr_china_italy/against_reports.csv
    comment: "The numbers in against_reports.png"
  - file: figures/02_seihdr_china_italy/against_reports.png
    comment: "The model against WHO's cases and deaths"
  - file: figures/02_seihdr_china_italy/claims.csv
    comment: "The verdict on each claim"
  - file: figures/02_seihdr_china_italy/fig1_flows.csv
    comment: "The numbers in fig1_flows.png"
  - file: figures/02_seihdr_china_italy/fig1_flows.png
    comment: "The flows between the six groups (rebuilds Fig. 1)"
  - file: figures/02_seihdr_china_italy/fig2_china.csv
    comment: "The numbers in fig2_china.png"
  - file: figures/02_seihdr_china_italy/fig2_china.png
    comment: "The six groups in China (rebuilds Fig. 2)"
  - file: figures/02_seihdr_china_italy/fig3_italy.csv
    comment: "The numbers in fig3_italy.png"
  - file: figures/02_seihdr_china_italy/fig3_italy.png
    comment: "The six groups in Italy (rebuilds Fig. 3)"
  - file: figures/02_seihdr_china_italy/sensitivity.csv
    comment: "The numbers in sensitivity.png"
  - file: figures/02_seihdr_china_italy/sensitivity.png
    comment: "The effect of raising one parameter by 10%, in the paper's runs"
  - file: figures/02_seihdr_china_italy/table1_parameters.csv
    comment: "The paper's Table 1, beside what its runs imply"
  - file: figures/03_delay_model/abstract_fig1_belarus.csv
    comment: "The numbers in abstract_fig1_belarus.png"
  - file: figures/03_delay_model/abstract_fig1_belarus.png
    comment: "Belarus by the implicit form (rebuilds the abstract's Fig. 1)"
  - file: figures/03_delay_model/claims.csv
    comment: "The verdict on each claim"
  - file: figures/03_delay_model/errors.csv
    comment: "The numbers in errors.png"
  - file: figures/03_delay_model/errors.png
    comment: "The nine forecasts' errors, measured in two ways"
  - file: figures/03_delay_model/fig1_ireland_w.csv
    comment: "The numbers in fig1_ireland_w.png"
  - file: figures/03_delay_model/fig1_ireland_w.png
    comment: "W against X in Ireland's first wave (rebuilds Fig. 1)"
  - file: figures/03_delay_model/fig2_germany_daily.csv
    comment: "The numbers in fig2_germany_daily.png"
  - file: figures/03_delay_model/fig2_germany_daily.png
    comment: "Germany: daily cases and three forecasts, K fitted (rebuilds Fig. 2)"
  - file: figures/03_delay_model/fig3_germany_total.csv
    comment: "The numbers in fig3_germany_total.png"
  - file: figures/03_delay_model/fig3_germany_total.png
    comment: "Germany: total cases and three forecasts, K fitted (rebuilds Fig. 3)"
  - file: figures/03_delay_model/fig4_italy_daily.csv
    comment: "The numbers in fig4_italy_daily.png"
  - file: figures/03_delay_model/fig4_italy_daily.png
    comment: "Italy: daily cases and three forecasts, K fitted (rebuilds Fig. 4)"
  - file: figures/03_delay_model/fig5_italy_total.csv
    comment: "The numbers in fig5_italy_total.png"
  - file: figures/03_delay_model/fig5_italy_total.png
    comment: "Italy: total cases and three forecasts, K fitted (rebuilds Fig. 5)"
  - file: figures/03_delay_model/fig6_belarus_daily.csv
    comment: "The numbers in fig6_belarus_daily.png"
  - file: figures/03_delay_model/fig6_belarus_daily.png
    comment: "Belarus: daily cases and three forecasts, K fitted (rebuilds Fig. 6)"
  - file: figures/03_delay_model/fig7_belarus_total.csv
    comment: "The numbers in fig7_belarus_total.png"
  - file: figures/03_delay_model/fig7_belarus_total.png
    comment: "Belarus: total cases and three forecasts, K fitted (rebuilds Fig. 7)"
  - file: figures/03_delay_model/k_as_population.csv
    comment: "The numbers in k_as_population.png"
  - file: figures/03_delay_model/k_as_population.png
    comment: "The same nine forecasts with K as the population, on a logarithmic scale"
  - file: figures/03_delay_model/nine_fits.csv
    comment: "The parameters, rates and final size of the nine forecasts"
  - file: figures/03_delay_model/specification_belarus.csv
    comment: "The numbers in specification_belarus.png"
  - file: figures/03_delay_model/specification_belarus.png
    comment: "Belarus from 25 June, under every setting"
  - file: figures/03_delay_model/specification_choices.csv
    comment: "The numbers in specification_choices.png"
  - file: figures/03_delay_model/specification_choices.png
    comment: "Two of the article's choices, as ratios of median errors, under every setting"
  - file: figures/03_delay_model/specification_forecasts.csv
    comment: "The numbers in specification_forecasts.png"
  - file: figures/03_delay_model/specification_forecasts.png
    comment: "The error of each country's last forecast for 1 August, under every setting"
  - file: figures/03_delay_model/specification_linear.csv
    comment: "The numbers in specification_linear.png"
  - file: figures/03_delay_model/specification_linear.png
    comment: "How straight W is in Ireland, for each lag"
  - file: figures/04_baroyan_rvachev/claims.csv
    comment: "The verdict on each claim"
  - file: figures/04_baroyan_rvachev/convergence.csv
    comment: "The numbers in convergence.png"
  - file: figures/04_baroyan_rvachev/convergence.png
    comment: "The discrete form converges to the continuous one"
  - file: figures/04_baroyan_rvachev/ridge.csv
    comment: "The numbers in ridge.png"
  - file: figures/04_baroyan_rvachev/ridge.png
    comment: "The early rise fixes the product αλ, and hardly α itself"
  - file: figures/04_baroyan_rvachev/side_by_side.csv
    comment: "The numbers in side_by_side.png"
  - file: figures/04_baroyan_rvachev/side_by_side.png
    comment: "The same epidemic from two models, at a reproduction number of 2"
  - file: figures/05_multi_exponent/claims.csv
    comment: "The verdict on each claim"
  - file: figures/05_multi_exponent/fig1_italy_daily.csv
    comment: "The numbers in fig1_italy_daily.png"
  - file: figures/05_multi_exponent/fig1_italy_daily.png
    comment: "Daily cases in Italy, February to July 2020 (rebuilds Fig. 1)"
  - file: figures/05_multi_exponent/fig2_belarus_daily.csv
    comment: "The numbers in fig2_belarus_daily.png"
  - file: figures/05_multi_exponent/fig2_belarus_daily.png
    comment: "Belarus: daily cases and the forecast from 12 June (rebuilds Fig. 2)"
  - file: figures/05_multi_exponent/fig3_belarus_total.csv
    comment: "The numbers in fig3_belarus_total.png"
  - file: figures/05_multi_exponent/fig3_belarus_total.png
    comment: "Belarus: total cases and the forecast from 12 June (rebuilds Fig. 3)"
  - file: figures/05_multi_exponent/fig4_italy_w.csv
    comment: "The numbers in fig4_italy_w.png"
  - file: figures/05_multi_exponent/fig4_italy_w.png
    comment: "W(t) in Italy's first wave (rebuilds Fig. 4)"
  - file: figures/05_multi_exponent/fig5_three_exponents_w.csv
    comment: "The numbers in fig5_three_exponents_w.png"
  - file: figures/05_multi_exponent/fig5_three_exponents_w.png
    comment: "W(t) of a curve with three exponents, fitted to Italy's (rebuilds Fig. 5)"
  - file: figures/05_multi_exponent/four_countries.csv
    comment: "The numbers in four_countries.png"
  - file: figures/05_multi_exponent/four_countries.png
    comment: "Four curves, each fitted until four weeks after the peak"
  - file: figures/05_multi_exponent/held_out.csv
    comment: "The error of each curve 28 days ahead, in %"
  - file: figures/05_multi_exponent/specification_belarus.csv
    comment: "The numbers in specification_belarus.png"
  - file: figures/05_multi_exponent/specification_belarus.png
    comment: "What the nine steps give for Belarus, under every setting"
  - file: figures/05_multi_exponent/specification_w.csv
    comment: "The numbers in specification_w.png"
  - file: figures/05_multi_exponent/specification_w.png
    comment: "How much the third exponent improves the fit to Italy's W"
  - file: figures/06_backtest/calibration.csv
    comment: "The numbers in calibration.png"
  - file: figures/06_backtest/calibration.png
    comment: "Calibration: honest quantiles follow the diagonal"
  - file: figures/06_backtest/claims.csv
    comment: "The verdict on each claim"
  - file: figures/06_backtest/coefficients.csv
    comment: "The default forecast's coefficients"
  - file: figures/06_backtest/fans.csv
    comment: "The numbers in fans.png"
  - file: figures/06_backtest/fans.png
    comment: "The default forecast at its best (top) and at its worst (bottom)"
  - file: figures/06_backtest/horizon_and_phase.csv
    comment: "The numbers in horizon_and_phase.png"
  - file: figures/06_backtest/horizon_and_phase.png
    comment: "First waves by horizon and by phase, with 95% intervals"
  - file: figures/06_backtest/later_waves.csv
    comment: "Scores on the waves of 2021 and 2022"
  - file: figures/06_backtest/leaderboard.csv
    comment: "The numbers in leaderboard.png"
  - file: figures/06_backtest/leaderboard.png
    comment: "First waves, 1 to 4 weeks ahead: only the default clearly beats the baseline"
  - file: figures/06_backtest/members.csv
    comment: "The default with each curve as a member"
  - file: figures/06_backtest/phase_errors.csv
    comment: "Median errors by phase of the wave, in %"
  - file: figures/06_backtest/stages.csv
    comment: "When a wave's peak and final size can be known"
  - file: figures/07_your_outbreak/fan.csv
    comment: "The numbers in fan.png"
  - file: figures/07_your_outbreak/fan.png
    comment: "India: the default forecast"
  - file: figures/07_your_outbreak/forecast.csv
    comment: "The default forecast, as a hubverse table"
  - file: figures/07_your_outbreak/methods.csv
    comment: "The numbers in methods.png"
  - file: figures/07_your_outbreak/methods.png
    comment: "India: the baseline and the papers' methods"
  - file: figures/07_your_outbreak/own_past.csv
    comment: "Each model's scores on this series' past"
  - file: figures/07_your_outbreak/reports.csv
    comment: "The numbers in reports.png"
  - file: figures/07_your_outbreak/reports.png
    comment: "India: the data up to the forecast date"
