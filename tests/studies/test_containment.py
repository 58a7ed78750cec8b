import json
from pathlib import Path

import numpy as np
import pytest

from calc.studies.containment import Analysis, Inputs

STUDY = Analysis(Inputs())


def test_the_governing_places():
    found = STUDY.outcome.as_json()
    assert found["governs_hydrogen"].startswith("hoop yield, fully cracked, 3")
    assert found["governs_earthquake"].startswith("meridional yield")
    assert found["governs_earthquake"].endswith("at the base")
    assert found["warnings"] == []


def test_the_papers_hazard_as_a_table_changes_nothing(betabook, tmp_path):
    rows = [f"{a * 9.80665};{(a / 0.01) ** -2.61}".replace(".", ",") for a in (3, 0.05, 0.3)]
    (tmp_path / "site.csv").write_text("\n".join(["Acceleration (m/s2);Rate", *rows]))
    found = json.loads(
        betabook("run", "containment", "--set", f"hazard={tmp_path / 'site.csv'}", "--json").stdout
    )
    assert found["p_life"] == pytest.approx(STUDY.over_life()[0], rel=1e-3)
    stored = Path(__file__).parents[1] / "stored" / "format-1" / "hazard.csv"
    assert STUDY.varied(hazard=stored).hazard.rate == 0.01


def test_the_fragilities():
    # Hoop yield governs, so the pressure capacity scatters nearly as the steel does.
    pressure = STUDY.fragilities["pressure"]
    assert (pressure.capacity(0.5), pressure.log_std) == pytest.approx((59.3, 0.07), rel=0.02)
    bare = STUDY.varied(concrete_cov=0, steel_cov=0).fragilities["acceleration"]
    a, weights = STUDY.hazard.bins()
    integrated = weights @ np.interp(a, bare.intensities, bare.probabilities)
    assert STUDY.simulated_earthquake()[0] < integrated < STUDY.combinations["earthquake"].bound
    assert STUDY.fragilities["acceleration"].capacity(0.01) < bare.capacity(0.01)


def test_a_bound_above_one_is_not_shown_as_a_probability():
    found = STUDY.varied(hydrogen_pressure=120).outcome.as_json()
    assert found["p_hydrogen_earthquake"] == 1
    assert "says only that the probability is at most 1" in found["warnings"][0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("fc=200", "fails under its dead and live load alone"),
        ("cover=15", "half the thickness"),
        ("damping=0", "damping"),
        ("hazard=absent.csv", "cannot be read"),
    ],
)
def test_impossible_inputs(betabook, change, message):
    done = betabook("run", "containment", "--set", change)
    assert done.exit_code == 2
    assert message in done.stderr
