larkin:
  type: misc
  title: Forecasting the dynamics of the pandemic COVID-19 based on SIR model
  author: Larkin, A. D.
  publisher: Belarusian State University of Informatics and Radioelectronics
seihdr:
  type: misc
  title: "[A paper on the SEIHDR model for China and Italy. Our text has no title, authors, year or venue]"
abstract:
  type: misc
  title: Моделирование эпидемии COVID-19 с помощью дискретных уравнений с отклоняющимся аргументом
  author: ["Avlas, A. N.", "Demenchuk, A. K.", "Lemeshevskii, S. V.", "Makarov, E. K."]
delay:
  type: misc
  title: Predicting the spread of coronavirus infection using equations with aftereffects
  author: ["Avlas, A. N.", "Demenchuk, A. K.", "Lemeshevskii, S. V.", "Makarov, E. K."]
exponents:
  type: article
  title: The approximation of an isolated epidemic process wave using a combination of exponents
  date: 2021
  page-range: 391-400
  parent:
    type: periodical
    title: Vestsi NAN Belarusi, physics and mathematics series
    volume: 57
    issue: 4
jhu:
  type: misc
  title: COVID-19 confirmed cases, global time series. Described by Dong, Du and Gardner, 2020
  author: { name: Johns Hopkins University CSSE }
  serial-number: { doi: 10.1016/S1473-3099(20)30120-1 }
who:
  type: misc
  title: WHO-COVID-19-global-data.csv, a copy of February 2023
  author: { name: World Health Organization }
surveillance:
  type: misc
  title: Notifiable diseases in Germany, as distributed with the R package surveillance 1.20.3
  author: { name: Robert Koch Institute }
epiestim:
  type: misc
  title: The outbreaks distributed with the R package EpiEstim 2.2-4
measles:
  type: misc
  title: Measles in England and Wales, from Korevaar, Metcalf and Grenfell, 2020, as distributed with the Python package pypomp 1.2.0
cori:
  type: article
  title: A new framework and software to estimate time-varying reproduction numbers during epidemics
  author: ["Cori, A.", "Ferguson, N. M.", "Fraser, C.", "Cauchemez, S."]
  date: 2013
  page-range: 1505-1512
  serial-number: { doi: 10.1093/aje/kwt133 }
  parent:
    type: periodical
    title: American Journal of Epidemiology
    volume: 178
    issue: 9
wis:
  type: article
  title: Evaluating epidemic forecasts in an interval format
  author: ["Bracher, J.", "Ray, E. L.", "Gneiting, T.", "Reich, N. G."]
  date: 2021
  page-range: e1008618
  serial-number: { doi: 10.1371/journal.pcbi.1008618 }
  parent:
    type: periodical
    title: PLOS Computational Biology
    volume: 17
    issue: 2
hub:
  type: article
  title: Evaluation of individual and ensemble probabilistic forecasts of COVID-19 mortality in the United States
  author: ["Cramer, E. Y.", "Ray, E. L.", "Lopez, V. K.", "Bracher, J.", "Brennen, A.", "Castro Rivadeneira, A. J.", "Gerding, A."]
  date: 2022
  page-range: e2113561119
  serial-number: { doi: 10.1073/pnas.2113561119 }
  parent:
    type: periodical
    title: Proceedings of the National Academy of Sciences
    volume: 119
    issue: 15
castro:
  type: article
  title: The turning point and end of an expanding epidemic cannot be precisely forecast
  author: ["Castro, M.", "Ares, S.", "Cuesta, J. A.", "Manrubia, S."]
  date: 2020
  page-range: 26190-26196
  parent:
    type: periodical
    title: Proceedings of the National Academy of Sciences
    volume: 117
    issue: 42
specr:
  type: misc
  title: "specr: Conducting and Visualizing Specification Curve Analyses. R package, version 1.0.0"
  author: ["Masur, P. K.", "Scharkow, M."]
  date: 2023
