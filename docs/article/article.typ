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

#let papers = (sir: [SIR], seihdr: [SEIHDR], delay: [Delay], br: [Derivation], exp: [Exponents])
#let paper(c) = papers.at(c.id.split("-").first(), default: c.notebook)
#let notes(verdict) = list(..with(verdict).map(c => [#paper(c): _#c.claim._ Rule: #c.rule. #c.note]))
#let board = table-of("06_backtest/leaderboard")
#let score(model) = row("06_backtest/leaderboard", model: model)
#let theirs = ("sir", "delay", "exponents", "logistic", "richards").map(m => float(score(m).pooled))
#let later(model) = row("06_backtest/later_waves", model: model, part: "all")
#let diseases(role) = row("09_any_disease/summary", role: role)
#let deaths(version, country) = row(
  "08_changing_transmission/day_183",
  version: version,
  country: country,
).at("deaths over WHO's")
#let fitted(notebook, parameter) = interval(row(notebook + "/intervals", parameter: parameter))

#align(center)[
  #text(size: 9.5pt, smallcaps[Replication / Computational epidemiology])
  #v(0.2em)
  #text(size: 18pt, weight: "bold")[\[Re\] #title]
  #v(0.2em)
  The epilib project
]

#block(inset: (x: 1cm, y: 0.3cm), text(size: 9.8pt)[
  *Abstract.* We rebuild five papers that forecast the first wave of COVID-19 with small models: SIR, SEIHDR, a delay equation, its derivation from the Baroyan–Rvachev model, and a curve of several exponents. We turn #claims.len() of their statements into rules, and judge each by machine, over a grid of the settings that its paper leaves open. Of these, #count("reproduced") are reproduced, #count("sensitive") are sensitive to such settings, #count("misprint") are misprints, #count("not reproduced") are not reproduced, and #count("not testable") cannot be tested. As forecasts of weekly cases in many countries, the papers' methods score #two(calc.min(..theirs)) to #two(calc.max(..theirs)), where "the same as last week" scores 1 and lower is better. Much of what fails comes from holding transmission constant. Started from the reports, and with a few changes of transmission fitted to cases alone, SEIHDR gives #two(deaths("fitted to all days", "China")) and #two(deaths("fitted to all days", "Italy")) times the deaths reported in China and Italy, where the paper's constant rate gives #number(deaths("the paper's β", "China")) and #number(deaths("the paper's β", "Italy")) times. A forecast trained on outbreaks that the papers' own models simulate scores #two(later("default").pooled) on later waves of COVID-19, and #two(diseases("test").default) on other diseases that played no part in its design.
])

= Introduction

In the spring of 2020 many groups fitted small models to the daily counts of COVID-19, and asked how large the wave would be and when it would end. Such models still matter. They need only public data, a student can derive them, and they are what people reach for in the first weeks of any outbreak.

We replicate five such papers, all written in Russian. We had their texts, without their figures, and all code here is new. We ask three things: which of their claims hold, why the others do not, and what a reader should use instead. This article is typeset from the result files of a compendium of notebooks, which has the details; "notebook 03" refers to one of them.

= The papers

*SIR for Belarus* @larkin divides $N$ people into the susceptible $S$, the ill $I$ and the removed $R$, with a rate of transmission $beta$ and a rate of recovery $gamma$:
$ dot(S) = -beta S I \/ N, quad dot(I) = beta S I \/ N - gamma I, quad dot(R) = gamma I. $
It takes $beta$ from the reports of April 2020, runs the model for eight weeks, and concludes that it serves for a short period.

*SEIHDR for China and Italy* @seihdr adds groups for the exposed, those in hospital and the dead $D$, with births and natural deaths. It runs each country for half a year, and says that the model describes both epidemics fairly accurately.

*The delay model* @abstract @delay needs only $X_k$, the total reported by day $k$. Only the cases of the last $l$ days infect others, each with a daily chance $a$ of infecting each of the $K - X_k$ people who are still susceptible:
$ X_(k+1) - X_k = a (X_k - X_(k-l)) (K - X_k). $ <step>
So $W_k = (X_(k+1) - X_k) \/ (X_k - X_(k-l))$ is a straight line in $X_k$, and a regression gives $a$ and $K$. A conference abstract fits both; the same authors' _delay article_ takes $K$ to be the population. They forecast Germany, Italy and Belarus.

*The derivation* @delay starts from the Baroyan–Rvachev model, which follows the infected by the days since their infection. It shows that @step follows if infectiousness is flat over an illness.

*The combination of exponents* @exponents has no mechanism. It fits a wave's total with
$ F(t) = M / (1 + sum_(i=1)^n C_i e^(-alpha_i t)), $ <curve>
whose final size is $M$, and which can fall more slowly than it rose. A procedure of nine steps finds the parameters by two linear regressions on $1 \/ X$, the first between totals that lie a _shift_ of $l$ days apart. Its main result is a forecast for Belarus.

= Method

*Data.* We use the counts of the World Health Organization @who for the first two papers, and those of Johns Hopkins University @jhu for the rest. Both are copies from 2023, pinned by checksum.

*Rules and grids.* Each statement that can be checked became a rule with a threshold. The rules are ours, and were written after a first look at the data. The papers omit settings, such as the length of a regression's window, the first day of a fit, and the smoother, which we had to reconstruct from a sketch. Where a rule depends on these, we apply it on a fixed grid of settings. A claim is _reproduced_ if it holds on 80% of the grid or more, _sensitive_ from 5% to 80%, and _not reproduced_ below that. It is a _misprint_ if it holds after one small correction that the paper itself supports, and _not testable_ if a claim about many countries has under ten valid fits behind it on most settings. A failed fit of the paper's method counts as an infinite error; a setting on which only our comparator fails is left out.

#let check(way) = {
  let outbreaks = table-of("01_sir_belarus/interval_check").filter(r => way(r.way))
  assert(outbreaks.len() > 0, message: "interval_check.csv lacks one of its two ways")
  percent(outbreaks.filter(r => r.held == "True").len() / outbreaks.len())
}
*Intervals.* Ours come from the profile likelihood of the daily counts, with noise that is overdispersed and correlated from day to day. On simulated SIR outbreaks, our 95% intervals hold the true $beta$ in #check(way => way != "From running totals") of the runs; those from the residuals of running totals hold it in #check(way => way == "From running totals"). An interval assumes that its model is true.

*Forecasts.* A forecast sees nothing after its date, smoothing included. We score quantiles of weekly cases, one to four weeks ahead, by the weighted interval score, and divide by the score of a baseline that says "the same as last week".

= Results

@verdicts counts the verdicts, and @all lists every claim. A count hides weight: a claim of accuracy and a check of arithmetic each count as one.

#picture("00_overview/verdicts", width: 82%)[The verdicts, by notebook. The last row holds the general conclusions that the delay article and the exponents paper share, tested over the countries with an isolated first wave.] <verdicts>

== The compartment models

The SIR paper gives its data as WHO's (#verdict("sir-table")), and says that the model serves for a short period (#verdict("sir-short-term")): it stays within 20% of the reports for #recomputed("sir-short-term") days. The paper notes that its curve ends above the reports (#verdict("sir-overshoot")). But that curve counts those ill on the day, and the reports count all who were ever ill, so the true overshoot is larger than the paper suggests. Fitted to all eight weeks, $beta$ is #fitted("01_sir_belarus", "β, from 8 weeks") a day, against the printed #printed("sir-beta").

SEIHDR's bookkeeping is #verdict("seihdr-conservation"), and the match of its rates to its table is #verdict("seihdr-rates"). Its accuracy is #verdict("seihdr-accuracy-china") for China and #verdict("seihdr-accuracy-italy") for Italy: the runs end with #short(claim("seihdr-accuracy-china").recomputed) and #short(claim("seihdr-accuracy-italy").recomputed) deaths.

== The delay model and its derivation

We checked each step of the derivation by computer algebra, and ran the two models side by side. The reduction is #verdict("br-reduction"). The claim that $W$ is linear in $X$ is #verdict("delay-linear"), with $R^2 = #recomputed("delay-linear", digits: 2)$ for Ireland at our default setting.

The last forecast for each country is acceptable by our rule (a total within 10%, and closer than "no more cases") on #share("delay-forecast-belarus") of the settings for Belarus, #share("delay-forecast-italy") for Italy and #share("delay-forecast-germany") for Germany. These use a fitted $K$, since with the population as $K$ the early forecasts run far beyond the axes of the article's own figures, as our text gives them.

#let added(country, date) = number(row("03_delay_model/errors", country: country, from: date).at("on cases added"))
Totals flatter a late forecast, since most of the total is known. On the cases added by 1 August, Italy's forecast from 1 May is off by #added("Italy", "2020-05-01")%, and that from 1 April, near the peak, by #added("Italy", "2020-04-01")% (@italy).

#picture("03_delay_model/fig4_italy_daily", width: 78%)[The delay article's forecasts for Italy, rebuilt at our default setting.] <italy>

== The combination of exponents

The printed curve for Belarus stays within #recomputed("exp-until-august", digits: 1)% of the reported total until August (#verdict("exp-until-august")). Our own fit of @curve to the daily counts gives $M$ = #fitted("05_multi_exponent", "final size M"), against the printed #number(printed("exp-belarus-m")). Its exponents are #fitted("05_multi_exponent", "slow exponent") and #fitted("05_multi_exponent", "fast exponent"), against #printed("exp-belarus-slow") and #printed("exp-belarus-fast").

The nine steps are another matter. They recover an exact curve (#verdict("exp-recovery")), but give the printed $M$ on #share("exp-belarus-m") of the settings (@starts). Least squares on $1 \/ X$ gives the first few cases nearly all the weight, so the result turns on the first day of the fit, which the paper does not state.

#picture("05_multi_exponent/specification_belarus", width: 92%)[What the nine steps give for Belarus on each setting of the grid, beside the printed values.] <starts>

== What can be known before the peak

#let size(model, moment) = row(
  "06_backtest/final_size_intervals",
  ..("model": model, "reports until": moment),
).at("95% interval")
#let held = table-of("06_backtest/final_size_coverage").map(r => float(r.at("held, %")))
Two of the papers conclude that a wave's end cannot be foreseen before its peak. We test this on the countries whose first wave was _isolated_, with one clear rise and fall. For the delay model it is #verdict("delay-phase-before"): from a week before the peak, the median error of the final size is #recomputed("delay-phase-before")%, and from three weeks after it, #recomputed("delay-phase-after")%. @profile shows why. The rise shows how fast a wave is growing, and hardly how far it will go. At Belarus's peak, the delay model's 95% interval for the final size is #size("delay model", "at the peak"), and that of @curve is #size("F", "at the peak"). Over the real isolated waves, such intervals held the true size in #number(calc.min(..held))% to #number(calc.max(..held))% of cases, by model and date, since real waves follow neither model exactly.

#picture("06_backtest/final_size_profile")[Above, futures that fit the reports known at three moments. Below, the profile likelihood of the final size, with its 95% interval. We show Belarus because both papers forecast it.] <profile>

= What could not be reproduced, and why

== Settings that the papers leave open

@sensitive lists the claims that hold on part of their grid. The authors used one setting, and may well have seen what they report; but their text does not say enough for a reader to see it too.

#figure(
  ruled(
    ([Claim], [Holds on], [Turns on]),
    with("sensitive").map(c => ([#paper(c): #c.claim], percent(c.share), c.turns_on)),
    columns: (1.25fr, auto, 1fr),
    align: (left, right, left),
  ),
  caption: [The sensitive claims. The last column names the choice that moves the outcome most, with the share of settings that hold at its worst and best values.],
  placement: auto,
) <sensitive>

== Misprints

#block(sticky: true)[We read machine transcriptions, so any of these may be the transcription's and not the authors'.]

#notes("misprint")

== Claims that fail

Three causes recur. The SEIHDR runs start with a twentieth of each country infected. The delay model's waves fall about as fast as they rise, and real ones fall slowly. And the nine steps fail on many real series.

#notes("not reproduced")

A further #count("not testable") claims could not be tested, for want of valid fits (@all).

== Transmission changes

All five papers hold transmission constant, so that a wave can end only by running out of susceptible people. To see how much that explains, we started SIR and SEIHDR from the reported counts, let $beta$ change in steps, and fitted the steps to cases alone (@steps). With the paper's constant $beta$, SEIHDR then gives #number(deaths("the paper's β", "China")) times the deaths that WHO reports for China after half a year, and #number(deaths("the paper's β", "Italy")) times Italy's. With steps it gives #two(deaths("fitted to all days", "China")) and #two(deaths("fitted to all days", "Italy")) times. The weights of that fit are ours, and were chosen after we had seen trial fits; notebook 08 says how much they matter.

#let halfway(country) = percent(row(
  "08_changing_transmission/day_183",
  version: "fitted halfway",
  country: country,
).at("cases added after halfway, over WHO's"))
#let gain = table-of("08_changing_transmission/held_out_gain").first()
A better description is not yet a forecast. Fitted halfway, the same models expect #halfway("Belarus") of the cases that Belarus went on to report, and #halfway("Italy") of Italy's. A sum of many waves, each like @curve, lowers the mean log error on held-out weeks by #two(gain.gain) (95% interval #two(gain.low) to #two(gain.high)), against the last wave alone. What can be done is to measure transmission as it changes. The delay model already does: $l W_k$ is the reproduction number for a flat generation interval, and a one-day form of the estimate of Cori and others @cori.

#picture("08_changing_transmission/changing_beta")[The papers' models with a few changes of $beta$. The lower row gives $beta$ as a multiple of the paper's.] <steps>

= Beyond the papers: what forecasts well

#let about = (
  default: [ours: learnt from simulations and 2020],
  covid2020: [ours: learnt from 2020 alone],
  renewal: [ours: the delay equation, with drifting transmission],
  exponents: [@curve, with our fit in place of the nine steps],
  baseline: [the same as last week],
)
We ran each method every two weeks through the first waves (@scores). Two repairs keep the papers' ideas. The model `renewal` runs the delay equation forward from today's reproduction number, which drifts back towards 1; it scores #two(score("renewal").pooled) on these waves, where its settings were chosen, and #two(later("renewal").pooled) on those of 2021 and 2022. The model `default` is a small neural network, trained on outbreaks that the papers' models simulate, with changing transmission and faults of reporting, and on the COVID-19 series of 2020.

#figure(
  ruled(
    ([Model], [What it is], [Score], [95% interval], [Coverage]),
    board.map(r => (
      raw(r.model),
      about.at(r.model, default: [a method from the papers]),
      two(r.pooled),
      [#two(r.at("pooled low")) to #two(r.at("pooled high"))],
      two(r.at("95% coverage")),
    )),
    align: (left, left, right, right, right),
  ),
  caption: [Forecasts of the first waves. Coverage is the share of outcomes inside the 95% band. A failed fit gets the baseline's forecast. The learnt models did not see the country that they forecast, but every model's settings were chosen on that year.],
  placement: auto,
) <scores>

We fixed the network's design on simulations, on 2020, and on #diseases("design").sets German sets of other diseases @surveillance, where it scores #two(diseases("design").default) by geometric mean. Only then did we score the rest (@diseases). On the waves of 2021 and 2022 it scores #two(later("default").pooled), and its 95% band covers #two(later("default").at("95% coverage")) of the outcomes. On #diseases("test").sets further sets @epiestim @measles it scores #two(diseases("test").default), and loses to the baseline on #diseases("test").at("sets above 1"). Over all #diseases("all").sets sets, those of the design included, it scores #two(diseases("all").default), where the model that learnt from 2020 alone scores #two(diseases("all").covid2020).

#picture("09_any_disease/by_disease", width: 92%)[Scores and coverage on each set. Scores on the sets that guided the design are hopeful.] <diseases>

= Limits

- We worked from machine transcriptions, partly garbled, and have not seen the papers' figures. We have not been in touch with their authors.
- The rules, thresholds and grids are ours, and were not registered in advance. A share of a grid is not the probability that a claim is true.
- The smoother is our reconstruction, and the authors' may do better. Notebook 03 shows which verdicts a lighter one would move, and some others hold on little more than the share that we require (@all).
- The data are later copies, not the releases that the authors saw. Revised counts are also kinder to every forecast than those known on the day.
- After scoring the test sets we tried one more network, with less weight on 2020, and withdrew it so that they stay a test. Every score here is that of the earlier design.
- The code and this text were written by language models. Reruns show that the results come from the code and the data; no independent person has checked that the code is right.

*Availability.* In the compendium, `make figures` regenerates every result from the pinned data, `make verify` compares a rerun with the stored results, and `make article` typesets this text. The code is under the MIT licence; the data keep their own terms.

#text(size: 9.3pt, bibliography("references.yml", title: [References], style: "ieee"))

#counter(heading).update(0)
#pagebreak(weak: true)
#heading(numbering: "A", supplement: [Appendix])[Every claim] <all>

_Printed_ is the paper's value as transcribed, and _ours_ the number that our rule measures at the default setting. _Holds_ is the share of the grid. The file `claims.csv` gives each rule and its units.

#ruled(
  ([Id], [Claim], [Printed], [Ours], [Holds], [Verdict]),
  claims.map(c => (
    text(size: 7.5pt, c.id),
    c.claim,
    c.printed,
    short(c.recomputed),
    if c.share == "" [–] else { percent(c.share) },
    c.verdict,
  )),
  columns: (auto, 2.6fr, 1fr, auto, auto, auto),
  align: (left, left, left, right, right, left),
)
