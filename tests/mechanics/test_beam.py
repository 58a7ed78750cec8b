import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import integrate, optimize

from calc import InputError
from calc.mechanics import prestress
from calc.mechanics.deflection import creep_factor, load_deflection, prestress_deflection
from calc.mechanics.flexure import Strand, ultimate_moment
from calc.mechanics.tsection import TSection

BEAM = TSection(1500, 200, 600, 50, 100)


def strips(section, down_to):
    """Depths and areas of thin horizontal strips."""
    z = (np.arange(20_000) + 0.5) * down_to / 20_000
    outline = [section.flange_tip, section.flange_root], [section.flange_width, section.web_width]
    return z, np.interp(z, *outline) * down_to / 20_000


@given(st.floats(200, 3000), st.floats(20, 150), st.floats(1, 150), st.floats(300, 2000))
def test_properties_agree_with_strips(width, tip, taper, depth):
    section = TSection(width, 200, depth, tip, tip + taper)
    z, area = strips(section, depth)
    centroid = z @ area / area.sum()
    expected = area.sum(), centroid, (z - centroid) ** 2 @ area
    assert (section.area, section.to_top, section.inertia) == pytest.approx(expected, rel=1e-4)


def test_a_flange_without_taper_is_two_rectangles():
    assert TSection(1000, 200, 600, 100, 100).area == pytest.approx(200_000)


def test_an_impossible_section():
    with pytest.raises(InputError, match="flange_width must be at least web_width"):
        TSection(100, 200, 600, 50, 100)


def test_ultimate_moment_agrees_with_strips_in_every_regime():
    areas = np.array([300.0, 700, 1300, 1700, 2200, 3500])
    found = ultimate_moment(BEAM, Strand(areas, 528, 1617, 195e3, 0.006), 22.5)
    assert found.in_flange.tolist() == [True, True, False, False, False, False]
    assert found.yielded.tolist() == [True, True, True, True, False, False]
    curve = [0, 0.8 * 1617 / 195e3, 0.005 + 1617 / 195e3], [0, 0.8 * 1617, 1617]

    def excess(x, area):
        stress = np.interp(0.006 + 0.0035 * (528 - x) / x, *curve)
        return 22.5 * strips(BEAM, 0.9 * x)[1].sum() - area * stress

    for area, moment in zip(areas, found.moment, strict=True):
        z, strip = strips(BEAM, 0.9 * optimize.brentq(excess, 1, 660, args=(area,)))
        assert moment == pytest.approx(22.5 * strip @ (528 - z), rel=1e-5)


def test_strand_that_has_not_yielded_though_the_block_is_in_the_flange():
    slab = TSection(300, 300, 600, 600, 600)
    found = ultimate_moment(slab, Strand(2000, 528, 1617, 195e3, 0.006), 22.5)
    assert found.in_flange
    assert found.strand_stress < 1617
    assert 2000 * found.strand_stress == pytest.approx(22.5 * 300 * 0.9 * found.neutral_axis)


def test_a_section_crushed_by_its_prestress_has_no_capacity():
    found = ultimate_moment(BEAM, Strand(20_000, 528, 1617, 195e3, 0.006), 22.5)
    assert (found.crushed, found.moment) == (True, 0)


@given(st.floats(3e5, 3e6), st.floats(-150, 400))
def test_the_cable_zone_is_where_all_four_stresses_are_permitted(force, e):
    stages = prestress.Stage(150e6, 1, 2.5, 15), prestress.Stage(360e6, 0.84, 3, 16.5)
    limits = prestress.stress_limits(BEAM, *stages)
    top, bottom, late_top, late_bottom = (limit.acting(force, e) for limit in limits)
    met = [top <= 2.5, bottom >= -15, late_top >= -16.5, late_bottom <= 3]
    least, most = prestress.cable_zone(limits, force)
    assert [limit.holds(force, e) for limit in limits] == met
    assert (least <= e <= most) == all(met)
    for limit in limits:
        assert limit.acting(force, limit.eccentricity(force)) == pytest.approx(limit.stress)


def test_the_cracking_moment_brings_the_soffit_to_rupture():
    moment = prestress.cracking_moment(BEAM, 8e5, 300, 4.5)
    assert prestress.fibre_stress(BEAM, BEAM.to_bottom, 8e5, 300, moment) == pytest.approx(4.5)


def test_deflections_agree_with_virtual_work():
    def midspan(moment):
        return integrate.quad(lambda s: moment(4 * s * (1 - s)) * s * 9000**2 / 2e14, 0, 0.5)[0]

    assert load_deflection(1e8, 9000, 2e14) == pytest.approx(midspan(lambda shape: 1e8 * shape))
    camber = midspan(lambda shape: -9e5 * (100 + 200 * shape))
    assert prestress_deflection(9e5, 300, 100, 9000, 2e14) == pytest.approx(camber)


def test_creep_starts_at_zero_and_is_half_done_when_its_time_term_is_ten():
    final = 3.5 * (1.58 - 0.5)
    ages = np.array([1, 1 + 10 ** (1 / 0.6), np.inf])
    assert creep_factor(ages, 1, 60) == pytest.approx([0, final / 2, final])
    with pytest.raises(InputError, match="before loading"):
        creep_factor(2, 3, 60)
