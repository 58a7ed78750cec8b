"""Model files: a shell's materials, sections, loads and targets. What they omit is the paper's."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, field_validator

from calc.inputs import units
from calc.inputs.declarations import Declaration
from calc.inputs.document import Document, Head, Section
from calc.inputs.rule_file import Bounds, as_bounds
from calc.mechanics.interaction import STATES
from calc.shell.model import LoadCase, Model, Wall

MAX_LOAD_CASES = 20
Positive = Annotated[float | None, Field(gt=0)]
Percent = Annotated[float | None, Field(ge=0, le=20)]


class Units(Section):
    """For columns that state none."""

    length: str = ""
    force: str = ""
    moment: str = ""


class Concrete(Section):
    """In MPa."""

    fck: Annotated[float | None, Field(ge=10, le=200)] = None
    std: Annotated[float | None, Field(gt=0, le=30)] = None
    tension: bool | None = None


class Steel(Section):
    """In MPa."""

    fy: Annotated[float | None, Field(ge=100, le=2500)] = None
    bias: Positive = None
    cov: Annotated[float | None, Field(gt=0, le=1)] = None
    modulus: Annotated[float | None, Field(ge=1e4, le=1e6)] = None


class Shape(Section):
    """A section. The thickness is in mm, and the rest are ratios of it."""

    thickness: Annotated[float | None, Field(ge=20, le=20_000)] = None
    top_steel_percent: Percent = None
    bottom_steel_percent: Percent = None
    cover_ratio: Annotated[float | None, Field(gt=0, lt=0.5)] = None
    voids: list[Annotated[list[float], Field(min_length=2, max_length=2)]] | None = None

    cracking_cutoff: bool | None = None

    def applied_to(self, wall: Wall) -> Wall:
        """The wall with whatever this states."""
        changes = self.model_dump(include=set(vars(wall)), exclude_none=True)
        wall = replace(wall, **changes)
        wall = replace(wall, voids=tuple((top, bottom) for top, bottom in wall.voids))
        _ = wall.faces  # checks the geometry
        return wall


class Grouping(Shape):
    """A group's own section, its weight in a calibration, and any elements assigned to it."""

    weight: Annotated[float, Field(ge=0)] = 1.0
    elements: list[Any] = Field(default_factory=list)


class Aims(Section):
    """Of one limit state."""

    target_beta: float | None = None
    minimum_beta: float | None = None
    concrete_factor: Positive = None
    steel_factor: Positive = None


class Load(Section):
    """A load over its nominal value, and the bounds of its factors."""

    distribution: str
    bias: Annotated[float, Field(gt=0)] = 1.0
    cov: float
    cracking_factor: Bounds = Bounds(lower=0.6, upper=1.4)
    collapse_factor: Bounds = Bounds(lower=1.0, upper=1.8)

    @field_validator("cracking_factor", "collapse_factor", mode="before")
    @classmethod
    def _fixed_or_bounded(cls, value: Any) -> Any:
        return as_bounds(value)


class Content(Head):
    """The keys of a model file."""

    ignore_load_cases: list[str] = Field(default_factory=list)
    units: Units = Units()
    concrete: Concrete = Concrete()
    steel: Steel = Steel()
    section: Shape = Shape()
    groups: dict[str, Grouping] = Field(default_factory=dict)
    cracking: Aims = Aims()
    collapse: Aims = Aims()
    load_cases: Annotated[dict[str, Load], Field(max_length=MAX_LOAD_CASES)] = Field(
        default_factory=dict
    )


@dataclass(frozen=True)
class ModelFile:
    """The model, the file's content, and a note of what was left to the paper."""

    model: Model = field(default_factory=Model)
    content: Content = field(default_factory=Content)
    notes: tuple[str, ...] = (
        "No model file was given, so the PHWR paper's values apply: its materials, reinforcement, "
        "voids, load statistics and targets.",
    )


def read_model(path: Path | None) -> ModelFile:
    """The model in a TOML file, or the paper's if there is none."""
    if path is None:
        return ModelFile()
    document, paper = Document(path), Model()
    content = document.read(Content)
    for kind, unit in content.units:
        with document.at("units", kind):
            _ = unit and units.scale(unit, kind)
    with document.at("section"):
        wall = content.section.applied_to(paper.wall)
    walls, loads, states = {}, {}, {}
    for name, group in content.groups.items():
        with document.at("groups", name):
            walls[name] = group.applied_to(wall)
    for name, load in content.load_cases.items():
        with document.at("load_cases", name):
            variable = Declaration(
                distribution=load.distribution, mean=load.bias, cov=load.cov
            ).variable()
        bounds = {state: getattr(load, f"{state}_factor") for state in STATES}
        loads[name] = LoadCase(variable, {state: (b.lower, b.upper) for state, b in bounds.items()})
    for state in STATES:
        given = getattr(content, state).model_dump(exclude_none=True)
        floor = {"minimum_beta": given["target_beta"] - 1} if "target_beta" in given else {}
        states[state] = replace(paper.states[state], **floor | given)

    concrete, steel = content.concrete, content.steel
    materials: dict[str, Any] = {
        "fck": concrete.fck,
        "concrete_std": concrete.std,
        "concrete_tension": concrete.tension,
    }
    materials |= {
        "fy": steel.fy,
        "steel_bias": steel.bias,
        "steel_cov": steel.cov,
        "steel_modulus": steel.modulus,
    }
    model = replace(
        paper,
        **{name: value for name, value in materials.items() if value is not None},
        wall=wall,
        walls=walls,
        weights={name: group.weight for name, group in content.groups.items()},
        loads=loads or paper.loads,
        states=states,
    )
    omitted = [
        f"{table}.{key}"
        for table in ("concrete", "steel", "section", *STATES)
        for key, value in getattr(content, table)
        if value is None and key not in ("thickness", "minimum_beta")
    ] + ["load_cases"] * (not loads)
    note = f"The PHWR paper's values apply for what the model file omits: {', '.join(omitted)}."
    return ModelFile(model, content, (note,) * bool(omitted))
