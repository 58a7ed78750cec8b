import numpy as np
import pytest
from hypothesis import given, strategies as st

from calc import InputError
from calc.mechanics import interaction
from calc.mechanics.bearing import bearing_capacity, bearing_factors
from calc.mechanics.rectangle import Materials, Rectangle

BEAM = Rectangle(400, 600, [(600, 50), (1800, 550)], cover=50)
MATERIALS = Materials(25, 400)
STATES = st.sampled_from(interaction.STATES)
layers = st.lists(st.tuples(st.floats(0, 5000), st.floats(20, 580)), max_size=3)
voids = st.sampled_from([[], [(255, 345)], [(60, 100), (400, 520)]])
sections = st.builds(
    Rectangle, st.just(400.0), st.just(600.0), layers, voids, st.floats(0, 80), st.floats(-99, 99)
)
materials = st.builds(
    Materials, st.floats(15, 80), st.floats(200, 600), st.just(2e5), st.sampled_from([0, 3e4])
)


def fibres(section, made, top, curvature):
    """Force and moment from 60,000 strips, with the stress-strain curves written afresh."""
    z = (np.arange(60_000) + 0.5) / 100
    strain = top - curvature * z
    ratio = np.minimum(strain / 0.002, 1)
    stress = np.where(
        strain > 0, made.concrete_strength * ratio * (2 - ratio), made.tension_modulus * strain
    )
    stress[strain < -0.00012] = 0
    for start, end in section.voids:
        stress[(z > start) & (z < end)] = 0
    areas, depths = np.reshape(section.bars, (-1, 2)).T
    steel = np.clip(2e5 * (top - curvature * depths), -made.steel_strength, made.steel_strength)
    forces = np.r_[stress * 4, steel * areas]
    return forces.sum(), forces @ (300 - np.r_[z, depths] + section.eccentricity)


@given(sections, materials, STATES, st.floats(0.001, 0.999))
def test_capacity_agrees_with_fibres(section, made, state, fraction):
    tension, squash = interaction.axial_range(section, made, state)
    axial = tension + fraction * (squash - tension)
    top, curvature = interaction.strain_plane(
        section, state, interaction.stage_at(section, made, state, axial)
    )
    pivots = [top - 0.0035, top - curvature * 600 * 3 / 7 - 0.002]
    pivots += [top - curvature * (600 - section.cover) + 0.00012] * (state == "cracking")
    assert min(map(abs, pivots)) < 1e-12
    force, moment = fibres(section, made, top, curvature)
    assert force == pytest.approx(axial, abs=1e-5 * squash)
    assert interaction.capacity(section, made, state, axial) == pytest.approx(
        moment, abs=0.01 * squash
    )


def test_capacity_agrees_with_concreteproperties():
    """Version 0.8.0, with a 60-point parabola and bars that displace no concrete."""
    sagging = interaction.capacity(BEAM, MATERIALS, "collapse", np.array([-500e3, 1500e3, 4000e3]))
    hogging = interaction.capacity(BEAM.flipped(), MATERIALS, "collapse", np.array([0, 1500e3]))
    assert np.r_[sagging, hogging] / 1e6 == pytest.approx(
        [245.81, 632.55, 487.6, 131.44, 492.54], rel=5e-4
    )


def test_the_diagram_is_whole_and_closes_with_unequal_bars():
    force, moment = interaction.diagram(BEAM, MATERIALS, "collapse")
    _, other = interaction.diagram(BEAM.flipped(), MATERIALS, "collapse")
    assert force[[0, -1]] == pytest.approx([-2400 * 400, 25 * 240_000 + 2400 * 400])
    assert moment[[0, -1]] == pytest.approx(np.array([1, -1]) * 1200 * 400 * 250)
    assert other[[0, -1]] == pytest.approx(-moment[[0, -1]])
    assert 0 <= np.diff(force).min() < np.diff(force).max() < 0.02 * force[-1]


@pytest.mark.parametrize(("axial", "message"), [(7e6, "squash load"), (-1e6, "more tension")])
def test_beyond_either_end_is_an_error(axial, message):
    with pytest.raises(InputError, match=message):
        interaction.capacity(BEAM, MATERIALS, "collapse", axial)


@given(sections, materials, STATES, st.floats(1e3, 1e8), st.floats(-1e9, 1e9))
def test_beyond_either_end_is_a_failure_in_a_limit_state(section, made, state, excess, moment):
    tension, squash = interaction.axial_range(section, made, state)
    axial = np.array([tension - excess, squash + excess])
    assert (interaction.moment_margin(section, made, state, axial, moment) < 0).all()


def test_arrays_broadcast_over_more_than_one_block():
    strength, axial = np.linspace(-5, 60, 100)[:, None], np.linspace(0, 3e6, 100)
    found = interaction.extended_capacity(BEAM, Materials(strength, 400), "cracking", axial)
    assert np.isfinite(found).all()
    assert found[95, 7] == pytest.approx(
        interaction.capacity(BEAM, Materials(strength[95, 0], 400), "cracking", axial[7])
    )


@pytest.mark.parametrize(
    "options", [{"bars": [(100, 700)]}, {"cover": 300}, {"voids": [(10, 50), (40, 60)]}]
)
def test_impossible_sections(options):
    with pytest.raises(InputError):
        Rectangle(400, 600, **options)


def test_bearing_factors():
    assert bearing_factors(0.0) == pytest.approx((1, np.pi + 2, 0))
    n_q = np.exp(np.pi / 3**0.5) * 3  # tan²(60°) = 3
    assert bearing_factors(30.0) == pytest.approx(
        (n_q, (n_q - 1) * 3**0.5, 1.8 * (n_q - 1) / 3**0.5)
    )
    assert (bearing_capacity(30, 10, 50, 8, 30, np.array([0.51, -0.6, 50])) < 0).all()
