"""A verdict follows from a rule's outcomes."""

import numpy as np
import pytest

from epilib.compendium.claims import judge, on_the_edge


@pytest.mark.parametrize(
    ("holds", "options", "verdict"),
    [
        (True, {}, "reproduced"),
        (np.float64(1) < 2, {}, "reproduced"),
        (False, {}, "not reproduced"),
        (False, {"holds_if_corrected": True}, "misprint"),
        (True, {"holds_if_corrected": True}, "reproduced"),
        (True, {"valid_fits": 9}, "not testable"),
        (False, {"valid_fits": 0}, "not testable"),
        (True, {"valid_fits": 10}, "reproduced"),
    ],
)
def test_a_single_outcome_gives_a_verdict_and_no_share(holds, options, verdict):
    assert judge(holds, **options) == (verdict, None)


@pytest.mark.parametrize(
    ("count", "verdict"),
    [
        (0, "not reproduced"),
        (30, "not reproduced"),
        (31, "sensitive"),
        (495, "sensitive"),
        (496, "reproduced"),
        (620, "reproduced"),
    ],
)
def test_a_grid_is_sensitive_from_5_percent_and_reproduced_from_80(count, verdict):
    assert judge(np.arange(620) < count) == (verdict, count / 620)


@pytest.mark.parametrize("holds", ["reproduced", 0.9, None, [1, 0], np.array([], dtype=bool)])
def test_anything_but_outcomes_is_refused(holds):
    with pytest.raises(ValueError, match="holds must be True or False"):
        judge(holds)


def test_a_verdict_is_on_the_edge_only_beside_a_threshold():
    assert [count for count in range(41) if on_the_edge(np.arange(40) < count)] == [1, 2, 31, 32]
