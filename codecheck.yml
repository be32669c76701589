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
  - file: figures/findings.csv
    comment: "Our own findings, each beside its control"
  - file: figures/00_overview/reproduced.csv
    comment: "The numbers in reproduced.png"
  - file: figures/00_overview/reproduced.png
    comment: "Two of the papers' results, rebuilt"
  - file: figures/00_overview/verdicts.csv
    comment: "The numbers in verdicts.png"
  - file: figures/00_overview/verdicts.png
    comment: "36 of the 67 claims are reproduced"
  - file: figures/01_sir_belarus/against_a_line.csv
    comment: "How long SIR and two straight lines stay close"
  - file: figures/01_sir_belarus/claims.csv
    comment: "The verdict on each claim"
  - file: figures/01_sir_belarus/fig4_sir.csv
    comment: "The numbers in fig4_sir.png"
  - file: figures/01_sir_belarus/fig4_sir.png
    comment: "What does the SIR model forecast for Belarus?"
  - file: figures/01_sir_belarus/findings.csv
    comment: "Our own findings, each beside its control"
  - file: figures/01_sir_belarus/forecast_lifetime.csv
    comment: "The numbers in forecast_lifetime.png"
  - file: figures/01_sir_belarus/forecast_lifetime.png
    comment: "How fast does a forecast with a fitted β go wrong?"
  - file: figures/01_sir_belarus/interval_check.csv
    comment: "The numbers in interval_check.png"
  - file: figures/01_sir_belarus/interval_check.png
    comment: "Do 95% intervals contain the true β 95 times in 100?"
  - file: figures/01_sir_belarus/intervals.csv
    comment: "The 95% intervals of what is fitted"
  - file: figures/01_sir_belarus/like_for_like.csv
    comment: "The numbers in like_for_like.png"
  - file: figures/01_sir_belarus/like_for_like.png
    comment: "Does the model follow Belarus's reported cases?"
  - file: figures/01_sir_belarus/play_sir.csv
    comment: "The numbers in play_sir.png, at every setting"
  - file: figures/01_sir_belarus/play_sir.png
    comment: "Which β and γ follow Belarus's reports?"
  - file: figures/01_sir_belarus/table1_weekly_cases.csv
    comment: "The paper's Table 1, beside WHO's series"
  - file: figures/01_sir_belarus/your_data.csv
    comment: "The numbers in your_data.png"
  - file: figures/01_sir_belarus/your_data.png
    comment: "How well does the SIR model fit the first wave? (Germany)"
  - file: figures/02_seihdr_china_italy/against_reports.csv
    comment: "The numbers in against_reports.png"
  - file: figures/02_seihdr_china_italy/against_reports.png
    comment: "Does a realistic start give the reported deaths?"
  - file: figures/02_seihdr_china_italy/claims.csv
    comment: "The verdict on each claim"
  - file: figures/02_seihdr_china_italy/fig1_flows.csv
    comment: "The numbers in fig1_flows.png"
  - file: figures/02_seihdr_china_italy/fig1_flows.png
    comment: "How do people move between the six groups?"
  - file: figures/02_seihdr_china_italy/fig2_china.csv
    comment: "The numbers in fig2_china.png"
  - file: figures/02_seihdr_china_italy/fig2_china.png
    comment: "What does the paper's run forecast for China?"
  - file: figures/02_seihdr_china_italy/fig3_italy.csv
    comment: "The numbers in fig3_italy.png"
  - file: figures/02_seihdr_china_italy/fig3_italy.png
    comment: "What does the paper's run forecast for Italy?"
  - file: figures/02_seihdr_china_italy/findings.csv
    comment: "Our own findings, each beside its control"
  - file: figures/02_seihdr_china_italy/intervals.csv
    comment: "The 95% intervals of what is fitted"
  - file: figures/02_seihdr_china_italy/play_seihdr.csv
    comment: "The numbers in play_seihdr.png, at every setting"
  - file: figures/02_seihdr_china_italy/play_seihdr.png
    comment: "Which quarantine and hospital care give the reported deaths?"
  - file: figures/02_seihdr_china_italy/second_try.csv
    comment: "The numbers in second_try.png"
  - file: figures/02_seihdr_china_italy/second_try.png
    comment: "Does constant transmission fit the paper's own three weeks?"
  - file: figures/02_seihdr_china_italy/sensitivity.csv
    comment: "The numbers in sensitivity.png"
  - file: figures/02_seihdr_china_italy/sensitivity.png
    comment: "How do the deaths change if one parameter rises by 10%?"
  - file: figures/02_seihdr_china_italy/table1_parameters.csv
    comment: "The paper's Table 1, beside what its runs imply"
  - file: figures/03_delay_model/abstract_fig1_belarus.csv
    comment: "The numbers in abstract_fig1_belarus.png"
  - file: figures/03_delay_model/abstract_fig1_belarus.png
    comment: "Belarus: does the abstract's method do better?"
  - file: figures/03_delay_model/claims.csv
    comment: "The verdict on each claim"
  - file: figures/03_delay_model/errors.csv
    comment: "The nine forecasts' errors for 1 August, in %"
  - file: figures/03_delay_model/fig1_ireland_w.csv
    comment: "The numbers in fig1_ireland_w.png"
  - file: figures/03_delay_model/fig1_ireland_w.png
    comment: "Does W fall along a straight line in Ireland's first wave?"
  - file: figures/03_delay_model/fig2_germany_daily.csv
    comment: "The numbers in fig2_germany_daily.png"
  - file: figures/03_delay_model/fig2_germany_daily.png
    comment: "Germany: do the forecasts follow the daily cases?"
  - file: figures/03_delay_model/fig3_germany_total.csv
    comment: "The numbers in fig3_germany_total.png"
  - file: figures/03_delay_model/fig3_germany_total.png
    comment: "Germany: do the forecasts find the total?"
  - file: figures/03_delay_model/fig4_italy_daily.csv
    comment: "The numbers in fig4_italy_daily.png"
  - file: figures/03_delay_model/fig4_italy_daily.png
    comment: "Italy: do the forecasts follow the daily cases?"
  - file: figures/03_delay_model/fig5_italy_total.csv
    comment: "The numbers in fig5_italy_total.png"
  - file: figures/03_delay_model/fig5_italy_total.png
    comment: "Italy: do the forecasts find the total?"
  - file: figures/03_delay_model/fig6_belarus_daily.csv
    comment: "The numbers in fig6_belarus_daily.png"
  - file: figures/03_delay_model/fig6_belarus_daily.png
    comment: "Belarus: do the forecasts follow the daily cases?"
  - file: figures/03_delay_model/fig7_belarus_total.csv
    comment: "The numbers in fig7_belarus_total.png"
  - file: figures/03_delay_model/fig7_belarus_total.png
    comment: "Belarus: do the forecasts find the total?"
  - file: figures/03_delay_model/findings.csv
    comment: "Our own findings, each beside its control"
  - file: figures/03_delay_model/intervals.csv
    comment: "The 95% intervals of the final size"
  - file: figures/03_delay_model/nine_fits.csv
    comment: "The parameters, rates and final size of the nine fits of K"
  - file: figures/03_delay_model/play_forecast_date.csv
    comment: "The numbers in play_forecast_date.png, at every setting"
  - file: figures/03_delay_model/play_forecast_date.png
    comment: "When can Italy's wave be forecast?"
  - file: figures/03_delay_model/recovered_elsewhere.csv
    comment: "The numbers in recovered_elsewhere.png"
  - file: figures/03_delay_model/recovered_elsewhere.png
    comment: "Does the recovered setting work on other waves?"
  - file: figures/03_delay_model/recovered_rule.csv
    comment: "How often each recovered setting is acceptable, in %"
  - file: figures/03_delay_model/search.csv
    comment: "The numbers in search.png"
  - file: figures/03_delay_model/search.png
    comment: "Which of 448 settings come nearest to the article's figures?"
  - file: figures/03_delay_model/smoothers.csv
    comment: "Each rule's share, with three versions of our smoother"
  - file: figures/03_delay_model/specification_belarus.csv
    comment: "The numbers in specification_belarus.png"
  - file: figures/03_delay_model/specification_belarus.png
    comment: "Which settings put Belarus's fall to 100 cases a day at 1–10 August?"
  - file: figures/03_delay_model/specification_choices.csv
    comment: "The numbers in specification_choices.png"
  - file: figures/03_delay_model/specification_choices.png
    comment: "With which lags and windows do the article's two choices pay?"
  - file: figures/03_delay_model/specification_forecasts.csv
    comment: "The numbers in specification_forecasts.png"
  - file: figures/03_delay_model/specification_forecasts.png
    comment: "With which windows is each country's last forecast acceptable?"
  - file: figures/03_delay_model/specification_linear.csv
    comment: "Ireland's W, and how straight it is, by lag"
  - file: figures/03_delay_model/your_data.csv
    comment: "The numbers in your_data.png"
  - file: figures/03_delay_model/your_data.png
    comment: "Ireland: does the delay model fit this wave?"
  - file: figures/04_baroyan_rvachev/claims.csv
    comment: "The verdict on each claim"
  - file: figures/04_baroyan_rvachev/convergence.csv
    comment: "The numbers in convergence.png"
  - file: figures/04_baroyan_rvachev/convergence.png
    comment: "Does the discrete form converge to the continuous one?"
  - file: figures/04_baroyan_rvachev/play_ridge.csv
    comment: "The numbers in play_ridge.png, at every setting"
  - file: figures/04_baroyan_rvachev/play_ridge.png
    comment: "Can one early rise lead to many different waves?"
  - file: figures/04_baroyan_rvachev/ridge.csv
    comment: "The numbers in ridge.png"
  - file: figures/04_baroyan_rvachev/ridge.png
    comment: "Which pairs of α and λ give the same early rise?"
  - file: figures/04_baroyan_rvachev/side_by_side.csv
    comment: "The numbers in side_by_side.png"
  - file: figures/04_baroyan_rvachev/side_by_side.png
    comment: "Do the two models give the same epidemic?"
  - file: figures/05_multi_exponent/by_smoother.csv
    comment: "Shares of the grid for Belarus, by smoother"
  - file: figures/05_multi_exponent/claims.csv
    comment: "The verdict on each claim"
  - file: figures/05_multi_exponent/coverage.csv
    comment: "Simulated outbreaks whose 95% interval holds the truth"
  - file: figures/05_multi_exponent/fig1_italy_daily.csv
    comment: "The numbers in fig1_italy_daily.png"
  - file: figures/05_multi_exponent/fig1_italy_daily.png
    comment: "Italy's first wave rose fast and fell slowly"
  - file: figures/05_multi_exponent/fig2_belarus_daily.csv
    comment: "The numbers in fig2_belarus_daily.png"
  - file: figures/05_multi_exponent/fig2_belarus_daily.png
    comment: "How well were Belarus's daily cases forecast on 12 June?"
  - file: figures/05_multi_exponent/fig3_belarus_total.csv
    comment: "The numbers in fig3_belarus_total.png"
  - file: figures/05_multi_exponent/fig3_belarus_total.png
    comment: "How well was Belarus's total forecast on 12 June?"
  - file: figures/05_multi_exponent/fig4_italy_w.csv
    comment: "The numbers in fig4_italy_w.png"
  - file: figures/05_multi_exponent/fig4_italy_w.png
    comment: "How did W change over Italy's first wave?"
  - file: figures/05_multi_exponent/fig5_three_exponents_w.csv
    comment: "The numbers in fig5_three_exponents_w.png"
  - file: figures/05_multi_exponent/fig5_three_exponents_w.png
    comment: "How many exponents does Italy's W need?"
  - file: figures/05_multi_exponent/findings.csv
    comment: "Our own findings, each beside its control"
  - file: figures/05_multi_exponent/four_countries.csv
    comment: "The numbers in four_countries.png"
  - file: figures/05_multi_exponent/four_countries.png
    comment: "Which curve forecasts the tail of a wave best?"
  - file: figures/05_multi_exponent/held_out.csv
    comment: "The errors of each curve 28 days ahead, in %"
  - file: figures/05_multi_exponent/intervals.csv
    comment: "The 95% intervals of what is fitted"
  - file: figures/05_multi_exponent/play_nine_steps.csv
    comment: "The numbers in play_nine_steps.png, at every setting"
  - file: figures/05_multi_exponent/play_nine_steps.png
    comment: "The nine steps on Belarus, fitted until 12 June (dotted line)"
  - file: figures/05_multi_exponent/rule.csv
    comment: "The numbers in rule.png"
  - file: figures/05_multi_exponent/rule.png
    comment: "Does the recovered rule give usable fits on other waves?"
  - file: figures/05_multi_exponent/rule_summary.csv
    comment: "The recovered rule on two groups of waves"
  - file: figures/05_multi_exponent/search.csv
    comment: "The numbers in search.png"
  - file: figures/05_multi_exponent/search.png
    comment: "A search: which first day gives the printed numbers?"
  - file: figures/05_multi_exponent/shifts.csv
    comment: "Forecasts on 100 to 200 days, by the kind of shift"
  - file: figures/05_multi_exponent/specification_belarus.csv
    comment: "The numbers in specification_belarus.png"
  - file: figures/05_multi_exponent/specification_belarus.png
    comment: "From which first days do the nine steps give the printed M?"
  - file: figures/05_multi_exponent/specification_w.csv
    comment: "The misfit to W, n = 3 over n = 2"
  - file: figures/05_multi_exponent/stability.csv
    comment: "The numbers in stability.png"
  - file: figures/05_multi_exponent/stability.png
    comment: "How often do the nine steps give a usable fit?"
  - file: figures/05_multi_exponent/whole_wave.csv
    comment: "The largest gap, in % of the final size"
  - file: figures/05_multi_exponent/your_data.csv
    comment: "The numbers in your_data.png"
  - file: figures/05_multi_exponent/your_data.png
    comment: "Austria: how well do two exponents fit the wave?"
  - file: figures/06_backtest/calibration.csv
    comment: "The numbers in calibration.png"
  - file: figures/06_backtest/calibration.png
    comment: "Do the quantiles mean what they say? Calibrated ones follow the diagonal"
  - file: figures/06_backtest/claims.csv
    comment: "The verdict on each claim"
  - file: figures/06_backtest/coefficients.csv
    comment: "The shipped coefficients of covid2020"
  - file: figures/06_backtest/controls.csv
    comment: "Each model's score over that of a simpler one"
  - file: figures/06_backtest/failed_fits.csv
    comment: "The share of each model's fits that fail"
  - file: figures/06_backtest/fans.csv
    comment: "The numbers in fans.png"
  - file: figures/06_backtest/fans.png
    comment: "The default forecast at its best (top) and at its worst (bottom)"
  - file: figures/06_backtest/final_size_coverage.csv
    comment: "How often 95% intervals for the final size held"
  - file: figures/06_backtest/final_size_futures.csv
    comment: "Every seventh day of the futures that fit Belarus's reports"
  - file: figures/06_backtest/final_size_intervals.csv
    comment: "The 95% intervals for Belarus's final size"
  - file: figures/06_backtest/final_size_likelihood.csv
    comment: "The numbers in final_size_likelihood.png"
  - file: figures/06_backtest/final_size_likelihood.png
    comment: "How well does each final size fit Belarus's reports? (delay model)"
  - file: figures/06_backtest/final_size_profile.csv
    comment: "The numbers in final_size_profile.png"
  - file: figures/06_backtest/final_size_profile.png
    comment: "Up to the peak, small and large waves fit the same reports (Belarus, 2020)"
  - file: figures/06_backtest/findings.csv
    comment: "Our own findings, each beside its control"
  - file: figures/06_backtest/horizon_and_phase.csv
    comment: "The numbers in horizon_and_phase.png"
  - file: figures/06_backtest/horizon_and_phase.png
    comment: "When do the fitted waves lose? First waves, with 95% intervals"
  - file: figures/06_backtest/later_waves.csv
    comment: "Scores on the waves of 2021 and 2022"
  - file: figures/06_backtest/leaderboard.csv
    comment: "The numbers in leaderboard.png"
  - file: figures/06_backtest/leaderboard.png
    comment: "Which models beat the baseline over all dates of the first waves?"
  - file: figures/06_backtest/members.csv
    comment: "Each mix's score over that of the default alone"
  - file: figures/06_backtest/models.csv
    comment: "Where each model of the back-test comes from"
  - file: figures/06_backtest/narrow_scope.csv
    comment: "The numbers in narrow_scope.png"
  - file: figures/06_backtest/narrow_scope.png
    comment: "Which models do well after an isolated wave's peak? (with hindsight)"
  - file: figures/06_backtest/narrow_scope_starts.csv
    comment: "Pooled scores by days after the peak"
  - file: figures/06_backtest/phase_errors.csv
    comment: "The numbers in phase_errors.png"
  - file: figures/06_backtest/phase_errors.png
    comment: "What can be known before the peak, and what after it?"
  - file: figures/06_backtest/phase_full_strength.csv
    comment: "The verdicts on the nine steps, with the strongest smoothing alone"
  - file: figures/06_backtest/phase_population.csv
    comment: "Median errors of the peak, by the population K"
  - file: figures/06_backtest/phase_recovered.csv
    comment: "Median errors at the recovered settings, in %"
  - file: figures/06_backtest/phase_rules.csv
    comment: "The share of settings on which each rule holds"
  - file: figures/06_backtest/phase_valid_fits.csv
    comment: "The share of fits that are valid"
  - file: figures/06_backtest/stages.csv
    comment: "When a wave's peak and final size can be known"
  - file: figures/07_your_outbreak/fan.csv
    comment: "The numbers in fan.png"
  - file: figures/07_your_outbreak/fan.png
    comment: "India: what will the next four weeks bring?"
  - file: figures/07_your_outbreak/forecast.csv
    comment: "The default forecast's 23 quantiles a week"
  - file: figures/07_your_outbreak/methods.csv
    comment: "The numbers in methods.png"
  - file: figures/07_your_outbreak/methods.png
    comment: "India: do the models agree?"
  - file: figures/07_your_outbreak/own_past.csv
    comment: "Each model's scores on this series' past"
  - file: figures/07_your_outbreak/reports.csv
    comment: "The numbers in reports.png"
  - file: figures/07_your_outbreak/reports.png
    comment: "India: what was reported up to the forecast date?"
  - file: figures/08_changing_transmission/changes.csv
    comment: "The changes of β, with 95% intervals"
  - file: figures/08_changing_transmission/changing_beta.csv
    comment: "The numbers in changing_beta.png"
  - file: figures/08_changing_transmission/changing_beta.png
    comment: "Can a constant transmission rate follow Italy's cases?"
  - file: figures/08_changing_transmission/changing_beta_others.csv
    comment: "The numbers in changing_beta_others.png"
  - file: figures/08_changing_transmission/changing_beta_others.png
    comment: "Can a constant rate follow the cases of Belarus and China?"
  - file: figures/08_changing_transmission/controls.csv
    comment: "The fitted steps beside their controls"
  - file: figures/08_changing_transmission/day_183.csv
    comment: "Each run against WHO's counts on day 183"
  - file: figures/08_changing_transmission/deaths.csv
    comment: "The numbers in deaths.png"
  - file: figures/08_changing_transmission/deaths.png
    comment: "Do the steps predict the deaths better than the controls?"
  - file: figures/08_changing_transmission/findings.csv
    comment: "Our own findings, each beside its control"
  - file: figures/08_changing_transmission/halfway.csv
    comment: "The numbers in halfway.png"
  - file: figures/08_changing_transmission/halfway.png
    comment: "Does a fit made halfway foresee the second rise?"
  - file: figures/08_changing_transmission/held_out.csv
    comment: "Mean absolute log error of weekly cases, 1 to 4 weeks ahead"
  - file: figures/08_changing_transmission/held_out_gain.csv
    comment: "How much the sum of waves lowers the error"
  - file: figures/08_changing_transmission/other_outbreaks.csv
    comment: "The numbers in other_outbreaks.png"
  - file: figures/08_changing_transmission/other_outbreaks.png
    comment: "How did the reproduction number change in two older outbreaks?"
  - file: figures/08_changing_transmission/reproduction_number.csv
    comment: "The numbers in reproduction_number.png"
  - file: figures/08_changing_transmission/reproduction_number.png
    comment: "How did the reproduction number change in Italy in 2020?"
  - file: figures/08_changing_transmission/two_faults.csv
    comment: "SEIHDR's deaths over WHO's, with each fault removed"
  - file: figures/08_changing_transmission/waves.csv
    comment: "The numbers in waves.png"
  - file: figures/08_changing_transmission/waves.png
    comment: "How many waves describe two years of cases?"
  - file: figures/08_changing_transmission/waves_k.csv
    comment: "The delay model's K in each wave, with 95% intervals"
  - file: figures/09_any_disease/by_disease.csv
    comment: "The numbers in by_disease.png"
  - file: figures/09_any_disease/by_disease.png
    comment: "Does the default beat the baseline on each disease?"
  - file: figures/09_any_disease/by_situation.csv
    comment: "The default's scores by situation"
  - file: figures/09_any_disease/by_size_and_horizon.csv
    comment: "Scores by size and by horizon"
  - file: figures/09_any_disease/failures.csv
    comment: "The numbers in failures.png"
  - file: figures/09_any_disease/failures.png
    comment: "What do the default's worst forecasts look like?"
  - file: figures/09_any_disease/findings.csv
    comment: "Our own findings, each beside its control"
  - file: figures/09_any_disease/learnt.csv
    comment: "The numbers in learnt.png"
  - file: figures/09_any_disease/learnt.png
    comment: "What does the default expect after each history?"
  - file: figures/09_any_disease/pooling.csv
    comment: "Scores with pooling, over those without"
  - file: figures/09_any_disease/simulated.csv
    comment: "The numbers in simulated.png"
  - file: figures/09_any_disease/simulated.png
    comment: "What does the network learn from?"
  - file: figures/09_any_disease/summary.csv
    comment: "Geometric means over the diseases other than COVID-19"
  - file: figures/09_any_disease/training_parts.csv
    comment: "Smaller networks, each without a part of the training set"
  - file: figures/09_any_disease/young_outbreaks.csv
    comment: "Two remedies for overshooting"
