import dataclasses
import os
import subprocess
import sys

import jax
import numpy as np
import pytest
from scipy.special import softmax

import motifmodel as mm
from motifmodel.diagnostics import arviz_data, nuts, posterior
from motifmodel.diagnostics.alignment import read_alignment
from motifmodel.diagnostics.posterior import with_posterior
from motifmodel.diagnostics.replicates import draw_links
from motifmodel.ensembles import QSigmaMu
from motifmodel.ensembles.quadrature import slot_fields


@pytest.fixture(scope="module")
def az():
    return arviz_data._arviz()


def agrees_with_a_grid(az, data, links, w, sigmas, mus):
    """Whether means and standard deviations are within 4 Monte Carlo errors of the exact ones."""
    points = np.stack(np.meshgrid(sigmas, mus), axis=-1).reshape(-1, 2)
    with jax.enable_x64(True):
        height = jax.jit(jax.vmap(lambda x: QSigmaMu(w, *x).log_ratio(links)))(points)
    weights = softmax(np.asarray(height) - (points**2).sum(axis=1) / 200)
    for name, values in zip(posterior.NAMES, points.T, strict=True):
        if name in data.posterior:
            draws, mean = data.posterior[name].values, weights @ values
            sd = np.sqrt(weights @ (values - mean) ** 2)
            error = 4 * sd / np.sqrt(float(az.ess(draws)))
            if max(abs(draws.mean() - mean), abs(draws.std() - sd)) > error:
                return False
    return True


def test_the_draws_have_the_exact_posterior(az, made):
    links, w = made.from_model(25, 3.8, 2.25, 1)
    data = made.result(links, w).posterior()
    assert agrees_with_a_grid(az, data, links, w, np.linspace(2, 6, 60), np.linspace(0, 6, 60))
    assert not agrees_with_a_grid(az, data, links, w, np.linspace(2, 6, 60), np.linspace(0, 2, 60))
    assert data.observed_data["consensus"].values == pytest.approx(links.mean(axis=0))
    for name in ("mean_links", "fuzziness"):
        predicted = data.posterior_predictive[name].values
        assert predicted.shape == (4, 1000)
        assert abs(predicted.mean() - data.observed_data[name].values) < 0.2 * predicted.std()


def test_identical_instances_leave_mu_to_its_prior_above_a_bound(az, made):
    w = np.maximum(made.w(25, np.random.default_rng(0)), 1e-3)
    links = np.tile(w.mean(axis=0) > 0.02, (25, 1))
    result = made.result(links, w, (4.0, 40.0))
    motif = dataclasses.replace(result.motifs[0], mu=None)
    result, data = with_posterior(dataclasses.replace(result, motifs=(motif,)))
    assert agrees_with_a_grid(az, data, links, w, np.linspace(2, 7, 60), np.linspace(0, 50, 100))
    assert "do not bound it" in result.motifs[0].checks[-1].finding
    assert not result.motifs[0].checks[-1].flagged


def test_a_fixed_parameter_stays_fixed(az, made):
    links, w = made.from_model(25, 3.8, 2.25, 1)
    data = made.result(links, w, (3.8, 0.0), mu=0.0).posterior()
    assert list(data.posterior.data_vars) == ["sigma"]
    assert data.constant_data["mu"].values == 0
    assert agrees_with_a_grid(az, data, links, w, np.linspace(2, 6, 200), [0.0])

    both = made.result(links, w, (3.8, 2.0), sigma=3.8, mu=2.0)
    with pytest.raises(mm.InputError, match="Both sigma and mu were fixed"):
        both.posterior()
    kept, draws = with_posterior(both)
    assert draws is None
    assert kept.motifs == both.motifs
    assert "no posterior" in kept.summary()


@pytest.mark.filterwarnings("ignore:Passing a dict or None as alias_mapping")  # inside ArviZ 0.23
def test_arviz_summarises_plots_and_reads_the_saved_draws(az, made, tmp_path):
    from matplotlib import pyplot

    result, data = with_posterior(made.result(*made.from_model(25, 3.8, 2.25, 1)))
    folder = result.save(tmp_path, posterior=data)
    assert "σ ~ Normal(0, 10), μ ~ HalfNormal(10)" in (folder / "report.html").read_text("utf-8")
    loaded = az.from_netcdf(str(folder / "posterior.nc"))
    for seed in (0, 1):
        again = mm.load(folder).posterior(chains=1, seed=seed).posterior["mu"]
        assert np.array_equal(loaded.posterior["mu"][0], again[0]) == (seed == 0)
    assert list(az.summary(loaded).index) == ["sigma", "mu"]
    assert loaded.sample_stats["diverging"].dtype == bool
    pyplot.switch_backend("agg")
    az.plot_trace(loaded)
    assert len(pyplot.gcf().axes) >= 2
    pyplot.close("all")

    data.posterior["mu"].values[:] = 2.0
    assert posterior._check(result, data).flagged


def test_leaving_out_improbable_counts_does_not_change_the_density(made, monkeypatch, x64):
    w = made.w(500, rng := np.random.default_rng(0))
    links = draw_links(slot_fields(w, 3.8, 2.25), w, 1, rng)[0]
    alignment = read_alignment(made.result(links, w, (3.8, 2.25)), 0)
    monkeypatch.setattr(nuts, "_FEW_COUNTS", 10**6)
    whole = nuts._prepare(alignment, np.ones(2, bool), np.array([10.0, 10.0]))
    pruned = nuts._pruned(whole)
    assert len(pruned.strings.k) < len(whole.strings.k)
    for u in np.random.default_rng(0).uniform(-6, 6, (10, 2)):
        x = whole.mode + whole.spread @ u
        assert pruned.log_density(x) == pytest.approx(float(whole.log_density(x)), abs=1e-6)


@pytest.mark.parametrize("option", [{"draws": 0}, {"chains": 1.5}, {"mu_scale": np.nan}])
def test_bad_options_are_named(made, option):
    with pytest.raises(mm.InputError, match=f"{next(iter(option))} cannot be"):
        made.result(*made.from_model(25, 3.8, 2.25, 1)).posterior(**option)


def test_arviz_is_imported_where_the_home_cannot_be_written(tmp_path):
    (home := tmp_path / "home").touch()
    places = {"HOME": str(home), "XDG_CACHE_HOME": str(home / "cache")}
    program = (
        "import sys, platformdirs; before = platformdirs.user_cache_dir;"
        "from motifmodel.diagnostics.arviz_data import _arviz;"
        "assert _arviz().rhat and platformdirs.user_cache_dir is before"
    )
    subprocess.run([sys.executable, "-c", program], env=os.environ | places, check=True)
