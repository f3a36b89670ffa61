import inspect
import pydoc
import re

import pytest

import motifmodel as mm
from motifmodel.readers import ReadOptions

READING = (mm.read_network, mm.info, mm.fit, mm.discover, mm.scan, mm.census, mm.grow, mm.subgraphs)


@pytest.mark.parametrize("function", [*READING, mm.compare, mm.candidates, mm.simulate])
def test_help_shows_every_option_and_a_misspelt_one_gets_the_nearest(function):
    shown = pydoc.render_doc(function, renderer=pydoc.plaintext).splitlines()[2]
    assert "directed: bool" in shown
    assert not re.search(r"\*\*|(:|->) ['\"]", shown)
    with pytest.raises(TypeError, match="no option 'directd': did you mean 'directed'"):
        function(directd=True)


@pytest.mark.parametrize("function", [mm.read_network, mm.info])
def test_each_reading_option_is_described(function):
    assert re.findall(r"(?m)^    (\w+):", function.__doc__) == [
        "network",
        *ReadOptions.__annotations__,
    ]


def test_the_defaults_that_are_shown_are_those_in_force():
    chain = [("a", "b"), ("b", "c"), ("c", "d")]
    _, *options = inspect.signature(mm.fit).parameters.values()
    defaults = {option.name: option.default for option in options}
    assert defaults["controls"] is True
    assert mm.fit(chain, **defaults) == mm.fit(chain)
