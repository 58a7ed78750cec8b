"""The geometry of a T-section whose flange tapers towards its tips."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calc.arrays import Real, require


@dataclass(frozen=True)
class TSection:
    """A gross concrete section, in mm. The flange thins linearly from its root to its tips."""

    flange_width: Real
    web_width: Real
    depth: Real
    flange_tip: Real
    flange_root: Real

    def __post_init__(self) -> None:
        require(self.web_width > 0, "web_width must be positive", self.web_width)
        require(self.flange_tip > 0, "flange_tip must be positive", self.flange_tip)
        require(self.flange_width >= self.web_width, "flange_width must be at least web_width")
        require(self.flange_root >= self.flange_tip, "flange_root must be at least flange_tip")
        require(self.depth >= self.flange_root, "depth must be at least flange_root")

    def moment_above(self, level: Real, order: int) -> Real:
        """∫ zⁿ dA over the part of the section above a level, with z measured down from the top."""
        outstand, taper = self.flange_width - self.web_width, self.flange_root - self.flange_tip
        narrowing = outstand / np.where(taper > 0, taper, np.inf)

        def integral(top: Real, bottom: Real, power: int) -> Real:
            return (np.clip(level, top, bottom) ** (power + 1) - top ** (power + 1)) / (power + 1)

        haunch = self.flange_tip, self.flange_root
        return (
            self.web_width * integral(0, self.depth, order)
            + outstand * integral(0, self.flange_tip, order)
            + narrowing
            * (self.flange_root * integral(*haunch, order) - integral(*haunch, order + 1))
        )

    @cached_property
    def area(self) -> Real:
        """The area, in mm²."""
        return self.moment_above(self.depth, 0)

    @cached_property
    def to_top(self) -> Real:
        """The distance from the centroid to the top face."""
        return self.moment_above(self.depth, 1) / self.area

    @property
    def to_bottom(self) -> Real:
        """The distance from the centroid to the soffit."""
        return self.depth - self.to_top

    @cached_property
    def inertia(self) -> Real:
        """The second moment of area about the centroid, in mm⁴."""
        return self.moment_above(self.depth, 2) - self.area * self.to_top**2
