"""What a shell is made of and loaded by. The defaults are those of the PHWR containment paper."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from calc.arrays import Array, Index, Real
from calc.mechanics.rectangle import Materials, Rectangle
from calc.reliability.distributions import Gumbel, LogNormal, Normal
from calc.reliability.variable import Variable


@dataclass(frozen=True)
class Wall:
    """The section of a group of elements, in fractions of its thickness. Bars run both ways.

    With `cracking_cutoff` the cracking curve drops to zero, as the paper describes, at the force
    where crushing comes first. Without, it follows the collapse curve from there.
    """

    top_steel_percent: float = 0.1
    bottom_steel_percent: float = 0.1
    cover_ratio: float = 0.05
    voids: tuple[tuple[float, float], ...] = ((0.425, 0.575),)
    cracking_cutoff: bool = True

    @property
    def faces(self) -> tuple[Rectangle, Rectangle]:
        """Of unit width and depth: for tension on the bottom face, and on the top."""
        cover = self.cover_ratio
        bars = [(self.top_steel_percent / 100, cover), (self.bottom_steel_percent / 100, 1 - cover)]
        section = Rectangle(1.0, 1.0, bars, self.voids, cover)
        return section, section.flipped()

    @property
    def symmetric(self) -> bool:
        """Whether the two faces have one capacity."""
        edges = sorted(edge for void in self.voids for edge in void)
        mirrored = all(abs(a + b - 1) < 1e-12 for a, b in zip(edges, edges[::-1], strict=True))
        return mirrored and self.top_steel_percent == self.bottom_steel_percent


@dataclass(frozen=True)
class State:
    """A limit state's target, and the factors that turn fck and fy into design strengths."""

    target_beta: float
    minimum_beta: float
    concrete_factor: float
    steel_factor: float


@dataclass(frozen=True)
class LoadCase:
    """A load over its nominal value, with the bounds of its factor in each limit state."""

    variable: Variable
    factors: Mapping[str, tuple[float, float]]


def _paper_loads() -> dict[str, LoadCase]:
    usual = {"cracking": (0.6, 1.4), "collapse": (1.0, 1.4)}
    return {
        "D": LoadCase(Normal(mean=1.0, cov=0.10), usual | {"cracking": (1.0, 1.0)}),
        "Ps": LoadCase(LogNormal(mean=1.2, cov=0.15), usual),
        "Lo": LoadCase(LogNormal(mean=1.0, cov=0.15), usual),
        "T": LoadCase(Gumbel(mean=0.9, cov=0.15), usual),
        "Pa": LoadCase(Gumbel(mean=0.8, cov=0.15), usual | {"collapse": (1.0, 1.8)}),
    }


def _paper_states() -> dict[str, State]:
    return {
        "cracking": State(2.5, 1.5, 1.25 * 2.0, 1.8),
        "collapse": State(3.5, 2.5, 1.5 * 1.5, 1.15),
    }


@dataclass(frozen=True)
class Model:
    """Materials, loads and targets. A group that `walls` does not name has the `wall`."""

    fck: float = 45.0
    concrete_std: float = 5.0
    concrete_tension: bool = True
    fy: float = 415.0
    steel_bias: float = 1.1133
    steel_cov: float = 0.09
    steel_modulus: float = 200e3
    wall: Wall = field(default_factory=Wall)
    walls: Mapping[str, Wall] = field(default_factory=dict)
    weights: Mapping[str, float] = field(default_factory=dict)
    loads: Mapping[str, LoadCase] = field(default_factory=_paper_loads)
    states: Mapping[str, State] = field(default_factory=_paper_states)

    @property
    def variables(self) -> dict[str, Variable]:
        """The loads, in their order, and then the three material properties."""
        return {f"load {name}": load.variable for name, load in self.loads.items()} | {
            "fc": Normal(mean=self.fck + 0.825 * self.concrete_std, std=self.concrete_std),
            "fy": LogNormal(mean=self.steel_bias * self.fy, cov=self.steel_cov),
            "Es": Normal(mean=1.001103 * self.steel_modulus, cov=0.01),
        }

    def materials(self, state: str, fc: Real, fy: Real, modulus: Real) -> Materials:
        """With these strengths. Concrete carries tension only at cracking."""
        carries = self.concrete_tension and state == "cracking"
        return Materials(fc, fy, modulus, 5000 * self.fck**0.5 if carries else 0.0)

    def design_materials(self, state: str) -> Materials:
        """With the state's partial factors."""
        factors = self.states[state]
        strengths = self.fck / factors.concrete_factor, self.fy / factors.steel_factor
        return self.materials(state, *strengths, self.steel_modulus)


@dataclass(frozen=True)
class Points:
    """The places at which a shell's resultants are known: one or more for each element.

    `resultants` has shape (component, load case, point), with the model's load cases in order.
    """

    elements: list[str]
    groups: list[str]
    thickness: Array
    resultants: Array
    joints: list[str] | None = None
    coordinates: Mapping[str, Array] = field(default_factory=dict)

    @property
    def stresses(self) -> Array:
        """The resultants on a section of unit depth: forces over D, and moments over D²."""
        return self.resultants / self.thickness ** np.array([1, 1, 1, 2, 2, 2])[:, None, None]

    def walls(self, model: Model) -> dict[Wall, Index]:
        """The points that share each section."""
        each = [model.walls.get(group, model.wall) for group in self.groups]
        return {
            wall: np.flatnonzero([w is wall or w == wall for w in each])
            for wall in dict.fromkeys(each)
        }
