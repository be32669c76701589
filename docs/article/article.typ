// Every result comes from figures/, through results.typ. Only rules and settings are typed here.
#import "results.typ": *

#let title = "Five papers on forecasting the first COVID-19 wave"
#set document(title: title, author: "The epilib project", date: none)
#set page(paper: "a4", margin: (x: 2.3cm, y: 2.3cm), numbering: "1")
#set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "gb")
#set par(justify: true, leading: 0.58em, spacing: 0.95em)
#set heading(numbering: "1.1")
#set math.equation(numbering: "(1)")
#show heading: set block(above: 1.3em, below: 0.8em)
#show figure.caption: it => align(left, text(size: 9pt, it))
#show figure.where(kind: table): set figure.caption(position: top)
#show raw: set text(size: 0.95em)

#let score(scope, model) = row("06_backtest/" + scope, model: model)
#let with-interval(r) = [#two(r.pooled) (#two(r.at("pooled low"))–#two(r.at("pooled high")))]
#let later(model) = row("06_backtest/later_waves", model: model, part: "all")
#let diseases(role) = row("09_any_disease/summary", role: role)
#let fitted(notebook, parameter) = interval(row(notebook + "/intervals", parameter: parameter))

#align(center)[
  #text(size: 9.5pt, smallcaps[Replication / Computational epidemiology])
  #v(0.2em)
  #text(size: 18pt, weight: "bold")[\[Re\] #title]
  #v(0.2em)
  The epilib project

  #text(size: 8.5pt)[Built from #sys.inputs.origin]
]

#block(inset: (x: 1cm, y: 0.3cm), text(size: 9.8pt)[
  *Abstract.* We replicate five papers that forecast the first wave of COVID-19 with small models: two compartment models, a delay equation, its derivation from the Baroyan–Rvachev model, and a curve of several exponents. We turn #claims.len() of their statements into rules, and judge each by machine, over a grid of the settings that its paper leaves open. Of these, #count("reproduced") are reproduced, #count("sensitive") are sensitive to such settings, #count("misprint") are misprints, #count("not reproduced") are not reproduced, and #count("not testable") cannot be tested. A search finds a setting at which the curve of exponents gives all three of its printed numbers to #value("exp-recovered", digits: 1)%, but a rule taken from that setting gives usable fits in only #value("exp-rule")% of trials on other waves. As the delay model's authors say, a wave's final size can seldom be known before its peak. After the peak of an isolated wave, most of the papers' methods beat a baseline that repeats last week's count, but none beats a plain forecast of a steady fall, and both that scope and that rate of fall are chosen with hindsight. Over all dates, none clearly beats the baseline. We test each finding of our own against a control, and report those that fail too.
])

= Introduction

In the spring of 2020 many groups fitted small models to the daily counts of COVID-19, and asked how large the wave would be and when it would end. Such models still matter. They need only public data, a student can derive them, and they are what people reach for in the first weeks of any outbreak.

We replicate five such papers, all written in Russian. We had their texts, without their figures, and all code here is new. We keep two questions apart. _Can_ a paper's method give what the paper prints? And _would_ a reader who follows the text get the same? We then ask how well the methods forecast waves that their authors did not choose.

This article is typeset from the result files of a compendium of notebooks, which has the details. A name such as #cite-id("sir-table") is the id of a claim or a finding. It is listed in the appendices, and is the anchor of the notebook cell that computes it.

= Related work

Castro and others @castro argue that the turning point and the end of a growing epidemic cannot be forecast precisely. They fit a compartment model to Spain's counts, and find that the difficulty remains with error-free simulated data. Two of the five papers reach similar conclusions from their own experience, and we test those on real waves.

The five papers judge a few forecasts, each a single curve. The US COVID-19 Forecast Hub instead collected probabilistic forecasts from many teams, and compared them with a baseline. About two thirds of the models that it evaluated beat the baseline, and their ensemble was the most consistently accurate @hub. We follow that practice, and use the weighted interval score of Bracher and others @wis, which extends the absolute error to a forecast that is given as quantiles.

Our grids of settings are a form of specification curve analysis, which shows how a result varies over all the plausible choices of an analyst @specr. We apply it to the choices that a paper leaves to its reader. Finally, the delay model is related to the estimator of the reproduction number by Cori and others @cori. The ratio on which it regresses, times its lag, is a one-day form of that estimator with a flat generation interval.

= The papers

*SIR for Belarus* @larkin divides $N$ people into the susceptible $S$, the infectious $I$ and the removed $R$, with a rate of transmission $beta$ and a rate of recovery $gamma$:
$ dot(S) = -beta S I \/ N, quad dot(I) = beta S I \/ N - gamma I, quad dot(R) = gamma I. $
It takes $beta$ from the reports of April 2020, runs the model for eight weeks, and concludes that it serves for a short period.

*SEIHDR for China and Italy* @seihdr has six groups: the susceptible, exposed, infectious, hospitalised, dead and recovered. It also has births and natural deaths. It runs each country for half a year, and says that the model describes both epidemics fairly accurately.

*The delay model* @abstract @delay needs only $X_k$, the total reported by day $k$. Only the cases of the last $l$ days infect others, each with a daily chance $a$ of infecting each of the $K - X_k$ people who are still susceptible:
$ X_(k+1) - X_k = a (X_k - X_(k-l)) (K - X_k). $ <step>
So $W_k = (X_(k+1) - X_k) \/ (X_k - X_(k-l))$ is a straight line in $X_k$, and a regression gives $a$ and $K$. A conference abstract fits both; the same authors' _delay article_ takes $K$ to be the population. They forecast Germany, Italy and Belarus.

*The derivation* @delay starts from the Baroyan–Rvachev model, which follows the infected by the days since their infection. It shows that @step follows if infectiousness is flat over an illness.

*The combination of exponents* @exponents has no mechanism. It fits a wave's total with
$ F(t) = M / (1 + sum_(i=1)^n C_i e^(-alpha_i t)), $ <curve>
whose final size is $M$, and which can fall more slowly than it rose. A procedure of nine steps finds the parameters by two linear regressions on $1 \/ X$, the first between totals that lie a _shift_ of $l$ days apart. Its main result is a forecast for Belarus.

= Method

*Data.* We use the counts of the World Health Organization @who for the first two papers, and those of Johns Hopkins University @jhu for the rest. Both are copies from 2023, pinned by checksum.

*Rules and grids.* Each statement that can be checked became a rule with a threshold. The rules are ours, and were written after a first look at the data. The papers omit settings, such as the number of days in a regression (its _window_), the first day of a fit, and the smoother, which we had to reconstruct from a sketch. Where a rule depends on these, we apply it on a fixed grid of settings. A claim is _reproduced_ if it holds on 80% of the grid or more, _sensitive_ from 5% to 80%, and _not reproduced_ below that. It is a _misprint_ if it holds after one small correction that the paper itself supports. It is _not testable_ if it concerns many countries, and most settings give under ten valid fits. A failed fit of the paper's method counts as an infinite error. A setting on which only our comparator fails is left out.

*Recovered settings.* To show each method at its best, we searched for the setting that comes nearest to everything that its paper prints. The rebuilt figures use this _recovered setting_. The search knew the outcome, so it decides no verdict, and is no evidence that a method forecasts well.

*Intervals.* Ours come from the profile likelihood of the daily counts, with noise that is overdispersed and correlated from day to day. On simulated SIR outbreaks, our 95% intervals hold the true $beta$ in #value("sir-intervals-from-daily-counts")% of the runs, against #control("sir-intervals-from-daily-counts")% for least squares on running totals (#supported("sir-intervals-from-daily-counts")). An interval assumes that its model is true.

*Forecasts.* A forecast sees nothing after its date, smoothing included. We score quantiles of weekly cases, one to four weeks ahead, by the weighted interval score @wis. We divide by the score of the _baseline_, which repeats last week's count, so a score below 1 is a gain. The papers give no bands, so we make them from each method's own recent errors. We also help their methods in other ways: each is refitted on every date, to reports whose flaws we have repaired.

*Controls.* Each finding of our own has a control: a plainer method or explanation that is given the same test (@ours). We chose the controls and their margins after seeing first results.

= Results

@verdicts counts the verdicts, and @all lists every claim with its rule. The counts say nothing of importance, since a claim of accuracy and a check of arithmetic each count as one.

#picture("00_overview/verdicts", width: 64%)[The verdicts, by notebook. The last row holds the general conclusions that the delay article and the exponents paper share.] <verdicts>

== The compartment models

The SIR paper's table is WHO's data (#verdict("sir-table")). It says that the model serves for a short period (#verdict("sir-short-term")): the model stays within 20% of the reports for #recomputed("sir-short-term") days, although a straight line lasts #control("sir-outlasts-a-line") (#unsupported("sir-outlasts-a-line")). The paper notes that its curve ends above the reports (#verdict("sir-overshoot")). But that curve counts those who are ill on the day, and the reports count all who were ever ill, so the true overshoot is larger than the paper suggests. Fitted to all eight weeks, $beta$ is #fitted("01_sir_belarus", "β, from 8 weeks") a day, against the printed #printed("sir-beta").

SEIHDR's groups always sum to the population (#verdict("seihdr-conservation")), and its rates match its table (#verdict("seihdr-rates")). But its runs end with #short(claim("seihdr-accuracy-china").recomputed) deaths in China (#verdict("seihdr-accuracy-china")) and #short(claim("seihdr-accuracy-italy").recomputed) in Italy (#verdict("seihdr-accuracy-italy")). Either of two faults is enough to spoil them. The runs start with a twentieth of each country infected, which gives #value("seihdr-start-alone") times Italy's reported deaths with no transmission at all (#supported("seihdr-start-alone")). And when we start them from the reported counts, the paper's constant transmission still gives #value("seihdr-transmission-alone") times those deaths (#supported("seihdr-transmission-alone")).

== The delay model and its derivation

We checked each step of the derivation by computer algebra, and ran the two models side by side. They agree to rounding error (#verdict("br-reduction")). For Ireland, $W$ is close to linear in $X$ (#verdict-and-share("delay-linear")).

#let error(country, date, kind) = number(row("03_delay_model/errors", country: country, from: date).at(kind))
#let italy(kind) = ("2020-04-01", "2020-04-15", "2020-05-01").map(d => [#error("Italy", d, kind)%]).join(", ", last: " and ")
The article prints its forecasts only as figures, so our evidence of its setting is weak: the figures' axes, and its word that the forecasts were accurate. Its method works once the window is short. At the recovered setting, a lag of 7 days and a window of 5, its three forecasts of Italy's total on 1 August miss by #italy("on the total") (@italy). Totals flatter a late forecast, since most of the total is already known. Relative to the cases added after each forecast, the errors are #italy("on cases added"). The first forecasts for Germany and Belarus leave the axes of the article's own figures at this setting. No setting that we tried brings Germany's inside them, and we cannot explain it.

#picture("03_delay_model/fig4_italy_daily", width: 64%)[The delay article's forecasts for Italy (its Fig. 4), rebuilt at the recovered setting.] <italy>

We call a country's last forecast acceptable if its total is within 10%, and closer than a forecast of no more cases. That holds for Belarus (#verdict-and-share("delay-forecast-belarus")) and for Italy (#verdict-and-share("delay-forecast-italy")). For Germany it depends on how far ahead one looks (#verdict-and-share("delay-forecast-germany")). On other waves, #value("delay-recovered-rule")% of the forecasts made one to five weeks after the peak are acceptable at the recovered setting. That is not clearly more than the #control("delay-recovered-rule")% of the whole grid (#unsupported("delay-recovered-rule")).

== The combination of exponents

The printed curve for Belarus stays within #recomputed("exp-until-august", digits: 1)% of the reported total until August (#verdict("exp-until-august")), and one curve can describe a whole wave (#verdict("exp-stationary")). Our own fit of @curve to the daily counts gives $M$ = #fitted("05_multi_exponent", "final size M"), against the printed #number(printed("exp-belarus-m")).

The nine steps recover an exact curve (#verdict("exp-recovery")). On the last 50 days of Belarus's data, with a trailing mean of 3 days and a shift of 14, they give $M$ = #recomputed("exp-belarus-m") and the exponents #recomputed("exp-belarus-slow", digits: 4) and #recomputed("exp-belarus-fast", digits: 3). The paper prints #printed("exp-belarus-slow") and #printed("exp-belarus-fast"). The same search comes less close to nearly all made-up targets (#supported("exp-recovered")). It finds the week in which the fit starts, and we do not claim that it finds the authors' smoother. A reader who follows the text, however, would seldom get the printed $M$ (#verdict-and-share("exp-belarus-m")). Least squares on $1 \/ X$ gives the first few cases nearly all the weight, so the result depends on the first day of the fit (@starts). The paper gives no date, but says that it fits from the beginning of the epidemic. No setting that starts within two weeks of the first case gives its $M$.

#picture("05_multi_exponent/specification_belarus", width: 60%)[What the nine steps give for Belarus at each setting of the grid.] <starts>

We turned the recovered setting into a rule: start where the total is 15% of the latest one, with a shift of 0.28 of the days fitted. After the peak, it gives a usable fit in #control("exp-rule")% of trials on the paper's four countries, but in #value("exp-rule")% on other waves (#supported("exp-rule")). The strong smoothing that the paper prescribes for hard data raises the second figure to #value("exp-smoothing")% (#supported("exp-smoothing")). No setting makes the procedure as stable as the paper says (#verdict("exp-stable")).

== What can be known before the peak

#let size(model, moment) = row(
  "06_backtest/final_size_intervals",
  ..("model": model, "reports until": moment),
).at("95% interval")
#let held = table-of("06_backtest/final_size_coverage").map(r => float(r.at("held, %")))
The delay article concludes that a wave's final size cannot be foreseen before its peak, and can be after it. The exponents paper says the same of the rate of decay. We test this on the countries whose first wave was _isolated_, with one clear rise and fall. For the delay model, the first half holds (#verdict("delay-phase-before")). The second depends on how long one waits (#verdict-and-share("delay-phase-after")): four weeks after the peak, the median error of the final size is #recomputed("delay-phase-after")% at the recovered setting. The nine steps give too few valid fits for the same tests (#verdict("exp-phase-after")).

@profile shows why the size stays hidden. The rise shows how fast a wave is growing, and hardly how far it will go. Up to the peak, only #value("size-unknown-before-peak")% of the 95% intervals both hold the final size and rule out twice that size, against #control("size-unknown-before-peak")% three weeks after it (#supported("size-unknown-before-peak")). The intervals held the true size in #number(calc.min(..held))% to #number(calc.max(..held))% of the waves, by model and date, but largely because they were wide. Of the narrow ones made up to the peak, only #value("size-narrow-intervals-hold")% held (#unsupported("size-narrow-intervals-hold")).

#picture("06_backtest/final_size_profile", width: 60%)[Futures that fit Belarus's reports, and intervals for its final size. Three weeks after the peak, the interval of the curve of exponents is still wide (#size("F", "three weeks after")), and the delay model's is narrow but misses.] <profile>

== The methods as forecasts

We ran each method every two weeks through the first waves, and scored it in two scopes (@scores). The papers claim only the narrow one: an isolated wave, after its peak. There most of their own methods clearly beat the baseline (#supported("papers-after-the-peak")). But that scope is chosen with hindsight, and a forecast that lets last week's count fall at a steady rate, also taken from hindsight, does at least as well (#unsupported("papers-beat-a-steady-fall")). Over all dates, none of their methods clearly beats the baseline (#supported("papers-on-all-dates")).

#let models = table-of("06_backtest/models")
#figure(
  ruled(
    ([Method], [Whose it is], [All dates], [Failed fits], [After an isolated peak]),
    models.map(m => (
      m.description,
      m.origin,
      with-interval(score("leaderboard", m.model)),
      percent(score("failed_fits", m.model).at("failed fits")),
      with-interval(score("narrow_scope", m.model)),
    )),
    align: (left, left, right, right, right),
  ),
  caption: [Scores on the first waves relative to the baseline, with 95% intervals. A failed fit gets the baseline's forecast, and the share that fail is over all dates. `default` is our neural network, and `covid2020` a regression learnt from 2020 alone. Neither saw the country that it forecast, but every method's settings were chosen on 2020. Made by `notebooks/06_backtest.ipynb`.],
  placement: auto,
) <scores>

The method `renewal` runs the delay equation on from today's reproduction number, which drifts back towards 1. It scores #two(later("renewal").pooled) on the waves of 2021 and 2022. But a damped trend with the same bands and no epidemic model scores #two(later("damped trend").pooled) (#unsupported("renewal-beats-damped-trend")), and a flat forecast with those bands scores #two(later("flat").pooled). So the gain comes from the bands and the damping (#supported("bands-and-damping-beat-baseline")).

== Beyond the papers

*Changing transmission.* Four of the papers hold transmission constant, so that a wave can end only by running short of susceptible people. The exponents paper has neither a transmission rate nor susceptible people. We let $beta$ change in a few steps, fitted to half a year of cases. The steps misplace #value("steps-fit-the-cases")% of the cases in time, against #control("steps-fit-the-cases")% for the best constant rate (#supported("steps-fit-the-cases")). If the population is fitted too, a constant rate does about as well as the steps for China, but not for Belarus and Italy, where cases rose again (#supported("steps-beat-few-susceptibles")). The steps also bring SEIHDR's deaths to #value("steps-explain-deaths-no-model", digits: 2) of the reports. That is no evidence for them, since the paper's fatality ratio times the reported cases gives #control("steps-explain-deaths-no-model", digits: 2) with no model (#unsupported("steps-explain-deaths-no-model")).

#let gain = table-of("08_changing_transmission/held_out_gain").first()
*A sum of waves.* We added up several curves like @curve, one for each wave of two years. The sum does not clearly forecast better than one curve fitted to the last wave. The mean log error on held-out weeks falls by #two(gain.gain), with a 95% interval from #two(gain.low) to #two(gain.high) (#unsupported("sum-of-waves-forecasts-better")).

#let mean-of(role) = {
  let r = diseases(role)
  [#two(r.default) (95% interval #two(r.low)–#two(r.high), from #number(r.forecasts) forecasts)]
}
*A learnt forecast.* For readers with an outbreak of their own, we trained a small neural network on simulated outbreaks and on the COVID-19 series of 2020. On the waves of 2021 and 2022 it scores #with-interval(later("default")), which also beats the damped trend (#supported("default-beats-baseline-covid")). On British measles @measles it scores #mean-of("test"). It was not tuned on those two sets, but we knew an earlier network's scores on both. On the #diseases("design").sets sets of other diseases that guided its design @surveillance @epiestim, the geometric mean is #mean-of("design"), which is optimistic. Notebook 09 has the details.

= Discussion

The papers' mathematics held up: every derivation that we checked is right, or becomes right after a small correction. What a reader cannot get from the texts is the path from the data to the printed numbers. The delay article omits the window, and the exponents paper the first day of the fit. At the settings that we found, the nine steps give the three printed numbers, and seven of the nine delay forecasts stay within the article's axes. A sentence in each paper, or a short program, would have spared the search.

A search can also mislead. The rule that we took from the exponents paper's result gave usable fits much less often outside its four countries, and the same could be true of a setting that an author finds by trial. This is why we take verdicts from a grid, and why we test a method on waves that nobody chose for it. A sensitive verdict does not say that the authors erred. They used one setting, and may well have seen what they report.

The delay and exponents papers are modest about their scope, and our results support that modesty. Their methods can forecast the end of a wave that is already several weeks past its peak, although the nine steps often give no fit at all. Much of that skill, however, lies in knowing that the wave will go on falling, and a forecaster does not know this at the time.

The controls changed our own conclusions as much as the grids changed the papers'. Deaths that seemed to confirm changing transmission tested only a fatality ratio. A gain that seemed to come from the delay equation came from calibrated bands and damping. Of the #findings.len() findings that we tested, #findings.filter(f => f.holds == "False").len() did not survive their controls.

== Limits

- We worked from machine transcriptions, partly garbled, and have not seen the papers' figures. Any misprint may be the transcription's. We have not been in touch with the authors.
- The rules, thresholds, grids and controls are ours, and were not registered in advance. A share of a grid is not the probability that a claim is true.
- The smoother is our reconstruction, and the authors' may do better. Notebook 03 shows which verdicts another strength would move.
- The data are later copies. We compared them with a public mirror of the series of June 2020, which is not pinned here. Italy, Belgium and Ireland are unchanged, Belarus differs on two days, and Germany differs on 108 days, by up to 11,463 cases. Revised counts are kinder to every forecast than those known on the day.
- One idea in the learnt forecast's design, to give 2020 less weight in training, was first tried after an earlier network had been scored on the test sets. So those sets are not wholly untouched.
- We read the related work only in its abstracts and documentation.
- The code and this text were written by language models, and no person has checked them. Reruns show that the results come from the code and the data, and not that the code is right.

= Conclusion

We reproduced #count("reproduced") of the five papers' #claims.len() claims, and another #count("sensitive") hold at some of the settings that the texts allow. At settings that we found by searching, the curve of exponents gives its printed numbers, and the delay model forecasts Italy well. The SIR model serves for a short period, as its author says, and the SEIHDR runs are far from the reports. The papers' most durable lesson is one that the delay article states itself: before a wave has peaked, its reports seldom tell how large it will be.

*Availability.* In the compendium, `make figures` regenerates every result from the pinned data, `make verify` compares a rerun with the stored results, and `make article` typesets this text. The code is under the MIT licence; the data keep their own terms.

#text(size: 9.3pt, bibliography("references.yml", title: [References], style: "ieee"))

#counter(heading).update(0)
#pagebreak(weak: true)
#set heading(numbering: "A", supplement: [Appendix])
= Every claim <all>

_Printed_ is the paper's value as transcribed. _Recomputed_ is the number that our rule measures, at the recovered setting where the paper leaves settings open.

#let entry(body) = block(breakable: false, spacing: 0.9em, {
  set text(size: 8.5pt)
  set par(justify: false, leading: 0.45em)
  body
})
#for notebook in claims.map(c => c.notebook).dedup() {
  heading(level: 2, numbering: none, raw("notebooks/" + notebook + ".ipynb"))
  for c in claims.filter(c => c.notebook == notebook) {
    entry[
      #raw(c.id): *#c.verdict.* _#c.claim._
      #if c.printed != "" [Printed: #c.printed.]
      #if c.recomputed != "" [Recomputed: #short(c.recomputed) (#c.measure).] \
      Rule: #c.rule. #c.note
      #if c.turns_on != "" [Depends most on #c.turns_on.]
    ]
  }
}

= Our findings and their controls <ours>

#for f in findings {
  entry[
    #raw(f.id) (notebook #f.notebook.slice(0, 2)): *#if f.holds == "True" [holds] else [not supported].* _#f.finding._ \
    Measure: #f.measure. Result: #f.value. The control is #f.control, and gives #f.control_value.
  ]
}
