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
    comment: "33 of the 64 claims are reproduced"
  - file: figures/01_sir_belarus/claims.csv
    comment: "The verdict on each claim"
  - file: figures/01_sir_belarus/fig4_sir.csv
    comment: "The numbers in fig4_sir.png"
  - file: figures/01_sir_belarus/fig4_sir.png
    comment: "The SIR forecast for Belarus (rebuilds Fig. 4)"
  - file: figures/01_sir_belarus/forecast_lifetime.csv
    comment: "The numbers in forecast_lifetime.png"
  - file: figures/01_sir_belarus/forecast_lifetime.png
    comment: "How long does a fitted β last? Each line starts where its fitted days end"
  - file: figures/01_sir_belarus/interval_check.csv
    comment: "The numbers in interval_check.png"
  - file: figures/01_sir_belarus/interval_check.png
    comment: "Do 95% intervals hold the true β 95 times in 100?"
  - file: figures/01_sir_belarus/intervals.csv
    comment: "The 95% intervals of what is fitted"
  - file: figures/01_sir_belarus/like_for_like.csv
    comment: "The numbers in like_for_like.png"
  - file: figures/01_sir_belarus/like_for_like.png
    comment: "Everyone ever ill, in the model and in the reports"
  - file: figures/01_sir_belarus/play_sir.csv
    comment: "The numbers in play_sir.png, at every setting"
  - file: figures/01_sir_belarus/play_sir.png
    comment: "Which β and γ follow Belarus's reports?"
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
  - file: figures/02_seihdr_china_italy/intervals.csv
    comment: "The 95% intervals of what is fitted"
  - file: figures/02_seihdr_china_italy/play_seihdr.csv
    comment: "The numbers in play_seihdr.png, at every setting"
  - file: figures/02_seihdr_china_italy/play_seihdr.png
    comment: "Which contact and hospital rates give the reported deaths?"
  - file: figures/02_seihdr_china_italy/second_try.csv
    comment: "The numbers in second_try.png"
  - file: figures/02_seihdr_china_italy/second_try.png
    comment: "How well does a constant β_I fit the paper's own three weeks?"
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
  - file: figures/03_delay_model/bands.csv
    comment: "The numbers in bands.png"
  - file: figures/03_delay_model/bands.png
    comment: "Does a 95% band hold what happened? Forecasts fitted to the daily counts"
  - file: figures/03_delay_model/claims.csv
    comment: "The verdict on each claim"
  - file: figures/03_delay_model/coverage.csv
    comment: "How often the intervals held on simulated outbreaks"
  - file: figures/03_delay_model/errors.csv
    comment: "The nine forecasts' errors for 1 August, in %"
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
  - file: figures/03_delay_model/intervals.csv
    comment: "The 95% intervals of what is fitted"
  - file: figures/03_delay_model/k_as_population.csv
    comment: "The numbers in k_as_population.png"
  - file: figures/03_delay_model/k_as_population.png
    comment: "The same nine forecasts with K as the population, on a logarithmic scale"
  - file: figures/03_delay_model/nine_fits.csv
    comment: "The parameters, rates and final size of the nine forecasts"
  - file: figures/03_delay_model/play_forecast_date.csv
    comment: "The numbers in play_forecast_date.png, at every setting"
  - file: figures/03_delay_model/play_forecast_date.png
    comment: "When can Italy's wave be forecast?"
  - file: figures/03_delay_model/smoothers.csv
    comment: "Each rule's share, with three versions of our smoother"
  - file: figures/03_delay_model/specification_belarus.csv
    comment: "The numbers in specification_belarus.png"
  - file: figures/03_delay_model/specification_belarus.png
    comment: "Which forecasts put Belarus's fall to 100 cases a day at 1–10 August?"
  - file: figures/03_delay_model/specification_choices.csv
    comment: "The numbers in specification_choices.png"
  - file: figures/03_delay_model/specification_choices.png
    comment: "With which windows do the article's two choices pay?"
  - file: figures/03_delay_model/specification_forecasts.csv
    comment: "The numbers in specification_forecasts.png"
  - file: figures/03_delay_model/specification_forecasts.png
    comment: "Which settings forecast to within 10%? In each cluster the lag runs from 7 to 14"
  - file: figures/03_delay_model/specification_linear.csv
    comment: "Ireland's W, and how straight it is, by lag"
  - file: figures/04_baroyan_rvachev/claims.csv
    comment: "The verdict on each claim"
  - file: figures/04_baroyan_rvachev/convergence.csv
    comment: "The numbers in convergence.png"
  - file: figures/04_baroyan_rvachev/convergence.png
    comment: "Does the discrete form converge to the continuous one?"
  - file: figures/04_baroyan_rvachev/play_ridge.csv
    comment: "The numbers in play_ridge.png, at every setting"
  - file: figures/04_baroyan_rvachev/play_ridge.png
    comment: "Along the ridge: one early rise, many waves"
  - file: figures/04_baroyan_rvachev/ridge.csv
    comment: "The numbers in ridge.png"
  - file: figures/04_baroyan_rvachev/ridge.png
    comment: "Which pairs of α and λ give the same early rise?"
  - file: figures/04_baroyan_rvachev/side_by_side.csv
    comment: "The numbers in side_by_side.png"
  - file: figures/04_baroyan_rvachev/side_by_side.png
    comment: "The same epidemic from two models, at a reproduction number of 2"
  - file: figures/05_multi_exponent/claims.csv
    comment: "The verdict on each claim"
  - file: figures/05_multi_exponent/coverage.csv
    comment: "Simulated outbreaks whose 95% interval holds the truth"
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
    comment: "Three curves fitted until four weeks after the peak, with 95% bands from then on"
  - file: figures/05_multi_exponent/held_out.csv
    comment: "The errors of each curve 28 days ahead, in %"
  - file: figures/05_multi_exponent/intervals.csv
    comment: "The 95% intervals of what is fitted"
  - file: figures/05_multi_exponent/play_nine_steps.csv
    comment: "The numbers in play_nine_steps.png, at every setting"
  - file: figures/05_multi_exponent/play_nine_steps.png
    comment: "The nine steps on Belarus, fitted until 12 June"
  - file: figures/05_multi_exponent/specification_belarus.csv
    comment: "The numbers in specification_belarus.png"
  - file: figures/05_multi_exponent/specification_belarus.png
    comment: "From which first day do the nine steps give the printed numbers?"
  - file: figures/05_multi_exponent/specification_w.csv
    comment: "The misfit to W, n = 3 over n = 2"
  - file: figures/05_multi_exponent/stability.csv
    comment: "The numbers in stability.png"
  - file: figures/05_multi_exponent/stability.png
    comment: "How often do the nine steps give a usable fit? A mark for each smoother and shift"
  - file: figures/06_backtest/calibration.csv
    comment: "The numbers in calibration.png"
  - file: figures/06_backtest/calibration.png
    comment: "Calibration: honest quantiles follow the diagonal"
  - file: figures/06_backtest/claims.csv
    comment: "The verdict on each claim"
  - file: figures/06_backtest/coefficients.csv
    comment: "The shipped coefficients of covid2020"
  - file: figures/06_backtest/fans.csv
    comment: "The numbers in fans.png"
  - file: figures/06_backtest/fans.png
    comment: "The default forecast at its best (top) and at its worst (bottom)"
  - file: figures/06_backtest/final_size_coverage.csv
    comment: "How often 95% intervals for the final size held"
  - file: figures/06_backtest/final_size_futures.csv
    comment: "Every seventh day of the futures in final_size_profile.png"
  - file: figures/06_backtest/final_size_intervals.csv
    comment: "The 95% intervals for Belarus's final size"
  - file: figures/06_backtest/final_size_profile.csv
    comment: "The numbers in final_size_profile.png"
  - file: figures/06_backtest/final_size_profile.png
    comment: "Up to the peak, a small wave and a huge one fit the same reports (Belarus, 2020)"
  - file: figures/06_backtest/horizon_and_phase.csv
    comment: "The numbers in horizon_and_phase.png"
  - file: figures/06_backtest/horizon_and_phase.png
    comment: "When do the papers' methods lose? First waves, with 95% intervals"
  - file: figures/06_backtest/later_waves.csv
    comment: "Scores on the waves of 2021 and 2022"
  - file: figures/06_backtest/leaderboard.csv
    comment: "The numbers in leaderboard.png"
  - file: figures/06_backtest/leaderboard.png
    comment: "Which models beat the baseline on the first waves, where their settings were chosen?"
  - file: figures/06_backtest/members.csv
    comment: "Each mix's score over that of the default alone"
  - file: figures/06_backtest/phase_errors.csv
    comment: "The numbers in phase_errors.png"
  - file: figures/06_backtest/phase_errors.png
    comment: "What can be known before the peak, and what after it?"
  - file: figures/06_backtest/phase_rules.csv
    comment: "The share of settings on which each rule holds"
  - file: figures/06_backtest/stages.csv
    comment: "When a wave's peak and final size can be known"
  - file: figures/07_your_outbreak/fan.csv
    comment: "The numbers in fan.png"
  - file: figures/07_your_outbreak/fan.png
    comment: "India: the default forecast"
  - file: figures/07_your_outbreak/forecast.csv
    comment: "The default forecast's 23 quantiles a week"
  - file: figures/07_your_outbreak/methods.csv
    comment: "The numbers in methods.png"
  - file: figures/07_your_outbreak/methods.png
    comment: "India: the other models beside the default"
  - file: figures/07_your_outbreak/own_past.csv
    comment: "Each model's scores on this series' past"
  - file: figures/07_your_outbreak/reports.csv
    comment: "The numbers in reports.png"
  - file: figures/07_your_outbreak/reports.png
    comment: "India: the data up to the forecast date"
  - file: figures/08_changing_transmission/changes.csv
    comment: "The changes of β, with 95% intervals"
  - file: figures/08_changing_transmission/changing_beta.csv
    comment: "The numbers in changing_beta.png"
  - file: figures/08_changing_transmission/changing_beta.png
    comment: "A few changes of β follow half a year of cases, but cannot be foreseen"
  - file: figures/08_changing_transmission/day_183.csv
    comment: "Each run against WHO's counts on day 183"
  - file: figures/08_changing_transmission/deaths.csv
    comment: "The numbers in deaths.png"
  - file: figures/08_changing_transmission/deaths.png
    comment: "SEIHDR's deaths, once β is fitted to cases alone"
  - file: figures/08_changing_transmission/held_out.csv
    comment: "Mean absolute log error of weekly cases, 1 to 4 weeks ahead"
  - file: figures/08_changing_transmission/held_out_gain.csv
    comment: "How much the sum of waves lowers the error"
  - file: figures/08_changing_transmission/other_outbreaks.csv
    comment: "The numbers in other_outbreaks.png"
  - file: figures/08_changing_transmission/other_outbreaks.png
    comment: "The reproduction number in two older outbreaks, with 95% bands"
  - file: figures/08_changing_transmission/reproduction_number.csv
    comment: "The numbers in reproduction_number.png"
  - file: figures/08_changing_transmission/reproduction_number.png
    comment: "The reproduction number in Italy in 2020"
  - file: figures/08_changing_transmission/waves.csv
    comment: "The numbers in waves.png"
  - file: figures/08_changing_transmission/waves.png
    comment: "Two years of cases as a sum of waves"
  - file: figures/08_changing_transmission/waves_k.csv
    comment: "The delay model's K in each wave, with 95% intervals"
  - file: figures/09_any_disease/by_disease.csv
    comment: "The numbers in by_disease.png"
  - file: figures/09_any_disease/by_disease.png
    comment: "Learnt from simulations, against learnt from 2020 alone"
  - file: figures/09_any_disease/by_size_and_horizon.csv
    comment: "Scores by size and by horizon"
  - file: figures/09_any_disease/failures.csv
    comment: "The numbers in failures.png"
  - file: figures/09_any_disease/failures.png
    comment: "The default at its worst"
  - file: figures/09_any_disease/learnt.csv
    comment: "The numbers in learnt.png"
  - file: figures/09_any_disease/learnt.png
    comment: "Its answers to six histories"
  - file: figures/09_any_disease/simulated.csv
    comment: "The numbers in simulated.png"
  - file: figures/09_any_disease/simulated.png
    comment: "Simulated epidemics, as reported"
  - file: figures/09_any_disease/summary.csv
    comment: "Geometric means over the diseases other than COVID-19"
  - file: figures/09_any_disease/training_parts.csv
    comment: "Smaller networks, each without a part of the training set"
