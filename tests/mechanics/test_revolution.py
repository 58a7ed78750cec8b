import numpy as np
import pytest
from hypothesis import given, strategies as st

from calc import InputError
from calc.mechanics.meridian import cylinder, with_dome
from calc.mechanics.octagon import CrackedWall
from calc.mechanics.revolution import Shell

R, H, T, E, NU, RHO = 10.0, 40.0, 0.2, 3e10, 0.2, 2500.0


def vessel(fineness=1, half_angle=90):
    wall = cylinder(R, H, T, [30.0], fineness)
    return Shell(with_dome(wall, T, half_angle, fineness), E, NU, RHO)


def near(shell, height):
    return np.argmin(abs(shell.stations.height - height))


def test_membrane_theory_far_from_the_edges():
    shell = vessel()
    forces, wall, dome = shell.static(pressure=1e5)[0], near(shell, 20), near(shell, H + 7)
    assert forces[:, wall] == pytest.approx([5e5, 1e6], rel=1e-3)
    assert forces[:, dome] == pytest.approx([5e5, 5e5], rel=2e-3)
    forces, load = shell.static(gravity=10, rings={30.0: 4e4})[0], RHO * 10 * T
    cosine = (shell.stations.height[dome] - H) / R
    assert forces[0, wall] == pytest.approx(
        -load * (R + H - shell.stations.height[wall]) - 4e4, rel=1e-3
    )
    assert forces[:, dome] == pytest.approx(
        load * R * (np.array([-1, 1]) / (1 + cosine) - [0, cosine]), abs=5e-3 * load * R
    )


def test_a_shallow_dome_is_a_membrane_too():
    assert vessel(half_angle=50).static(pressure=1.0)[0, :, -8] == pytest.approx(
        R / np.sin(np.radians(50)) / 2, rel=0.01
    )


def test_edge_bending_of_a_clamped_cylinder():
    shell = Shell(cylinder(R, H, T), E, NU, RHO)
    decay = (3 * (1 - NU**2)) ** 0.25 / np.sqrt(R * T)
    x, found = decay * shell.stations.height, shell.static(pressure=1.0)
    assert -found[1, 0] * 2 * decay**2 == pytest.approx(
        np.exp(-x) * (np.cos(x) - np.sin(x)), abs=0.005
    )
    assert found[0, 1] / R == pytest.approx(1 - np.exp(-x) * (np.cos(x) + np.sin(x)), abs=0.005)


def test_a_long_tube_sways_as_a_cantilever():
    modes = Shell(cylinder(1.0, 100.0, 0.02), E, NU, RHO).modes(2)
    beam = np.array([1.87510, 4.69409]) ** 2 * np.sqrt(E / 2 / RHO) / 100**2
    assert modes.frequencies == pytest.approx(beam, rel=0.012)
    assert modes.mass_fractions == pytest.approx([0.613, 0.188], abs=0.004)
    # The base carries the moment of the mode's inertia: for this shape, 0.7265 of the height up.
    moment = np.pi * abs(modes.resultants[0, 0, 0, 0]) / modes.frequencies[0] ** 2
    assert moment == pytest.approx(np.pi * abs(modes.participation[0]) * 72.65, rel=0.02)


def test_rigid_sway_and_rocking_strain_nothing():
    shell = vessel()
    stiffness, line = shell.stiffness(1), shell.meridian
    one = np.ones(line.height.size)
    for motion in ([one, 0 * one, -one, 0 * one], [line.height, -line.radius, -line.height, one]):
        displacement = np.zeros(stiffness.shape[0])
        displacement[: 4 * one.size] = np.ravel(motion, "F")
        assert (
            abs(stiffness @ displacement).max() < 1e-12 * abs(stiffness).max() * displacement.max()
        )


def test_a_finer_mesh_changes_little():
    coarse, fine = vessel(), vessel(2)
    assert coarse.modes(3).frequencies == pytest.approx(fine.modes(3).frequencies, rel=5e-4)
    assert coarse.static(1.0)[..., 0] == pytest.approx(fine.static(1.0)[..., 0], rel=5e-3)
    assert abs(coarse.modes(1).resultants[..., 0]) == pytest.approx(
        abs(fine.modes(1).resultants[..., 0]), rel=5e-3
    )


@given(st.floats(0.05, 1), st.floats(1, 15), st.floats(2000, 9000), st.floats(-1, 1))
def test_the_exact_limit_against_strips(bars, cover, strength, top):
    wall = CrackedWall(36, bars, cover, strength, 60e3, 3.6e6, 29e6)
    z = np.r_[(np.arange(7200) + 0.5) / 200, cover, 36 - cover]
    strain = top + (1 - top) * z / 36
    stress = np.r_[3.6e6 * np.minimum(strain[:-2], 0), 29e6 * strain[-2:]]
    forces = (
        stress
        * np.r_[np.full(7200, 1 / 200), bars, bars]
        / max(abs(stress[-2:]).max() / 60e3, -3.6e6 * top / strength)
    )
    assert wall.at_limit(top, 1.0) == pytest.approx([forces.sum(), forces @ (z - 18)], abs=2)


def test_the_octagon_passes_through_its_corners_and_is_exact_where_the_section_is_linear():
    wall = CrackedWall(36, 1 / 3, 3, 5173, 71_100, 3.6e6, 29e6)
    reach, normals = wall.lines()
    spare = reach[:, None] - normals @ wall.corners().T
    assert spare.min() > -1e-12
    assert (abs(spare) < 1e-12).sum(axis=0).tolist() == [2] * 5
    assert wall.side_errors()[0][[0, 3]] == pytest.approx(0, abs=1e-12)
    with pytest.raises(InputError, match="half the thickness"):
        CrackedWall(36, 1 / 3, 18, 5173, 71_100, 3.6e6, 29e6)
