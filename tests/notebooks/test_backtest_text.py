"""The sentences of notebook 06 that are typed, and not computed, agree with its saved results."""

from pathlib import Path

import pandas as pd

FOLDER = Path(__file__).parents[2] / "figures" / "06_backtest"


def table(name, index=0):
    return pd.read_csv(FOLDER / f"{name}.csv", index_col=index)


def test_the_summary_of_the_verdicts():
    verdicts = table("claims").verdict
    assert set(verdicts.filter(like="exp-phase")) == {"not testable"}
    assert verdicts.filter(like="delay-phase").to_dict() == {
        "delay-phase-growth": "sensitive",
        "delay-phase-rise": "sensitive",
        "delay-phase-before": "reproduced",
        "delay-phase-after": "sensitive",
        "delay-phase-peak": "reproduced",
    }


def test_the_other_readings_of_the_rules():
    shares = table("phase_rules", ["method", "claim"])
    assert shares.holds["delay model, the article's fit", "after"] >= 0.8
    assert shares["in Europe"]["delay model, the article's fit", "growth"] > 0.5
    assert shares.holds["exponents, our regularised fit", "after, on all fits"] > 0.5
    strongest = shares.xs("exponents, the nine steps with the strongest smoothing")
    judged = strongest[strongest.kept >= strongest.settings / 2].drop("after, on all fits")
    assert judged.holds.to_dict() == {"rise": 0, "peak": 1}


def test_the_verdicts_at_full_strength():
    verdicts = table("phase_full_strength").verdict
    testable = verdicts[verdicts != "not testable"]
    assert testable.to_dict() == {"rise": "not reproduced", "peak": "reproduced"}


def test_the_recorded_error_of_the_peak_and_its_rule_do_not_depend_on_the_population():
    errors = table("phase_population")
    recorded = table("claims").recomputed["delay-phase-peak"]
    assert set(errors["error of the daily cases at the real peak, %"]) == {recorded}
    assert set(errors["height is worse, % of settings"]) == {100}
    assert errors["error of the height, %"].diff().min() > 0
    assert errors["error of the date, days"].diff().min() > 0


def test_only_these_findings_fall_to_their_controls():
    holds = table("findings").holds
    assert set(holds.index[~holds]) == {
        "size-narrow-intervals-hold",
        "papers-beat-a-steady-fall",
        "renewal-beats-damped-trend",
    }


def test_the_learnt_models_do_better_than_the_damped_trend_and_no_mix_helps_much():
    ratios = table("controls", ["pair", "period"]).pooled
    assert (ratios[["covid2020 over damped trend", "default over damped trend"]] < 1).all()
    assert (table("members").pooled > 0.95).all()


def test_belaruss_intervals_three_weeks_after_the_peak():
    place = table("final_size_intervals", ["reports until", "model"])["what came is"]
    assert place["three weeks after"].to_dict() == {"delay model": "below", "F": "inside"}
