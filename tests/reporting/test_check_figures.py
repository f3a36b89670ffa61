import dataclasses
from xml.etree import ElementTree

import pytest

from motifmodel.records import Check
from motifmodel.reporting.check_figures import draw_check
from motifmodel.reporting.figures import figure_svg
from motifmodel.reporting.files import report_files


def check(name, **data):
    return Check(name=name, title=f"Title of {name}", reading="", data=data, finding="Why $\\x$.")


@pytest.mark.parametrize(
    ("unusual", "lines"),
    [
        (check("unknown", **{"$\\x$ <b>": (1.0, None, 3.0), "b": ()}), 1),
        (check("one_point", predicted=(0.5,)), 1),
        (check("score_surface", sigma=(1, 2), mu=(1, 2), score=(1,), fitted=(1, 1)), 4),
        (check("mu_scan"), 0),
    ],
)
def test_unknown_or_damaged_checks_are_drawn_as_their_series(unusual, lines):
    figure = draw_check(unusual)
    assert sum(len(axes.lines) for axes in figure.axes) == lines
    assert figure.texts
    assert ElementTree.fromstring(figure_svg(figure)).tag.endswith("svg")


def test_a_calibration_shows_its_points_and_counts():
    bins = {"predicted": (0.1, 0.8), "observed": (0.2, 0.7), "low": (0, 0.6), "high": (0.3, 1)}
    (axes,) = draw_check(check("one_point", **bins, count=(12, 34_000))).axes
    assert axes.lines[-1].get_xydata().tolist() == [[0.1, 0.2], [0.8, 0.7]]
    assert [text.get_text() for text in axes.texts] == ["12", "34k"]


def test_the_page_sorts_checks_by_question_and_lists_those_not_made(make):
    flagged = dataclasses.replace(check("mixture", observed=(2,), replicates=(1, 1)), flagged=True)
    checks = (check("instance_scores", score=(2.0, -1.0)), check("mu_scan"), flagged)
    files = report_files(make.result(make.motif(checks=checks)))
    page = files["report.html"].decode()
    order = ["1 of 2 flagged", "Does the model fit?", "Title of mixture", "How firm is the result?"]
    places = [page.index(text) for text in (*order, "Title of instance_scores", "not checked")]
    assert places == sorted(places)
    assert sum("-check-" in name for name in files) == 2
