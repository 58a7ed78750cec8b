"""The inputs of the dual-performance study. Where the paper is silent, they are our reading."""

from calc.schema import Parameters, quantity


class Inputs(Parameters):
    """The section, in ratios of its depth, and the two targets."""

    fck: float = quantity(50.0, "MPa", "Characteristic concrete strength", ge=20, le=120)
    concrete_std: float = quantity(5.0, "MPa", "Deviation of the concrete strength", gt=0, le=10)
    fy: float = quantity(415.0, "MPa", "Nominal yield strength of the bars", ge=200, le=1000)
    steel_percent: float = quantity(0.2, "%", "Bars on each face", ge=0, le=10)
    cover_ratio: float = quantity(0.05, "", "Cover over depth", ge=0.01, lt=0.5)
    prestress_ratio: float = quantity(0.2, "", "Nominal prestress over fck b D", ge=0.01, le=0.6)
    eccentricity_ratio: float = quantity(0.2, "", "Its eccentricity over depth", ge=0, lt=0.5)
    concrete_tension: bool = quantity(False, "", "Whether concrete carries tension at cracking")
    beta_ultimate: float = quantity(3.5, "", "Target β at collapse, 50 years", ge=1, le=6)
    beta_service: float = quantity(2.0, "", "Target β at cracking, one day", ge=0, le=6)
