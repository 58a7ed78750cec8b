"""The inputs of the containment study, in the paper's units. Where it is silent, they are ours."""

from pathlib import Path
from typing import Any, Self

from pydantic import field_validator, model_validator

from calc.inputs.hazard import read_hazard
from calc.schema import Parameters, quantity


class Inputs(Parameters):
    """A cylinder with a hemispherical dome, and its three kinds of accident."""

    inside_radius: float = quantity(62.0, "ft", "Inside radius", ge=5, le=500)
    wall_height: float = quantity(150.5, "ft", "Height of the cylinder", ge=5, le=2000)
    wall_thickness: float = quantity(36.0, "in", "Thickness of the cylinder", ge=2, le=240)
    dome_thickness: float = quantity(30.0, "in", "Thickness of the dome", ge=2, le=240)
    wall_bars: float = quantity(4.0, "in²/ft", "Bars each way on each face of the cylinder", gt=0)
    dome_bars: float = quantity(2.25, "in²/ft", "The same in the dome; hoops doubled to 45°", gt=0)
    cover: float = quantity(3.0, "in", "Cover to the centre of the bars", gt=0)
    fc: float = quantity(6086.0, "psi", "Concrete strength", gt=0, le=30_000)
    fy: float = quantity(71_100.0, "psi", "Yield strength of the bars", ge=20_000, le=200_000)
    concrete_modulus: float = quantity(3.6e6, "psi", "Concrete modulus", ge=5e5, le=1e7)
    damping: float = quantity(0.07, "", "Damping ratio of each mode", gt=0, lt=1)
    modes: int = quantity(2, "", "Number of sway modes", ge=1, le=12)
    loca_pressure: float = quantity(15.0, "psi", "Mean pressure in a loss of coolant", gt=0)
    hydrogen_pressure: float = quantity(45.0, "psi", "Mean pressure in a hydrogen burn", gt=0)
    acceleration_limit: float | None = quantity(None, "g", "Greatest ground acceleration", gt=0.05)
    hazard: tuple[tuple[float, float], ...] | None = quantity(
        None, "", "Table of acceleration [g] and yearly rate, in place of the paper's curve"
    )
    concrete_cov: float = quantity(0.14, "", "C.o.v. of fc, for the fragilities", ge=0, le=0.4)
    steel_cov: float = quantity(0.07, "", "C.o.v. of fy, for the fragilities", ge=0, le=0.2)
    life: float = quantity(40.0, "years", "Life of the plant", gt=0)

    @field_validator("hazard", mode="before")
    @classmethod
    def _from_file(cls, value: Any) -> Any:
        try:
            return read_hazard(Path(value)) if isinstance(value, str | Path) else value
        except OSError as error:
            raise ValueError(f"cannot be read ({error.strerror})") from None

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        half = min(self.wall_thickness, self.dome_thickness) / 2
        if self.cover >= half:
            raise ValueError(
                f"cover = {self.cover:g} in must be less than half the thickness, {half:g} in"
            )
        return self
