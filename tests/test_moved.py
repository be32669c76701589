from importlib import import_module

import pytest

from epilib._moved import MOVED


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_a_renamed_module_still_imports_under_its_old_name(old, new):
    assert import_module(old) is import_module(new)
    assert import_module(new).__spec__.name == new


def test_both_forms_of_import_find_an_old_name():
    from epilib.forecasting.hub import MODELS

    from epilib.compendium import runner

    assert callable(runner.run) and "default" in MODELS
