"""An assessment as tables and as JSON."""

from typing import Any

from calc.display import console
from calc.inputs.problem_file import ProblemFile
from calc.reliability.assessment import Assessment
from calc.text import number

_VERDICTS = {True: "meets", False: "does not meet", None: "undecided"}


def verdict(result: Assessment, target: float) -> str:
    """One sentence on the result against a target β."""
    meets = result.meets(target)
    beta = f"β {'is at least' if result.is_bound else '='} {number(result.beta)}"
    if meets is None:
        return (
            f"Undecided: {beta}, and the target of {target:g} lies within its 95% interval. "
            "Ask for a finer precision or a larger budget."
        )
    return f"{_VERDICTS[meets].capitalize()} the target: {beta}, against a target of {target:g}."


def print_assessment(file: ProblemFile, result: Assessment, title: str) -> None:
    """The result, the main design point, the warnings, and the verdict."""
    below, above = ("below ", "above ") if result.is_bound else ("", "")
    rows = [
        (f"Result, by {result.method}", below + number(result.pf, 3), above + number(result.beta)),
        (
            "95% interval",
            " to ".join(number(end, 3) for end in result.interval),
            " to ".join(map(number, result.beta_interval)),
        ),
    ]
    if result.form:
        rows.append(
            ("FORM alone", number(float(result.form.pf), 3), number(float(result.form.beta)))
        )
    console.table(title, [f"{result.evaluations:,} evaluations", "Pf", "β"], rows)

    if point := result.modes[0].form if result.modes else result.form:
        lines = []
        for name in sorted(point.alpha, key=lambda name: -point.importance[name])[:20]:
            declared, mean = file.content.variables[name], file.problem.variables[name].mean
            alpha, share = f"{point.alpha[name]:z.3f}", f"{point.importance[name]:.1%}"
            value = point.design_point[name]
            lines.append((name, mean, value, declared.unit, alpha, share, declared.description))
        heading = "Design point" + (" of the largest mode" if len(result.modes) > 1 else "")
        heading += ": the 20 most important variables" if len(point.alpha) > 20 else ""
        console.table(heading, ["Variable", "Mean", "Value", "Unit", "α", "Share", ""], lines)
    console.caution([*file.warnings, *result.warnings])
    if file.content.target_beta is not None:
        console.say(verdict(result, file.content.target_beta), "bold")


def assessment_json(file: ProblemFile, result: Assessment) -> dict[str, Any]:
    """The same for programs."""
    target, keys = file.content.target_beta, ("beta", "pf", "design_point", "alpha")
    return {
        "pf": result.pf,
        "beta": result.beta,
        "interval": result.interval,
        "is_bound": result.is_bound,
        "warnings": [*file.warnings, *result.warnings],
        "form": {key: getattr(result.form, key, None) for key in keys},
        "method": result.method,
        "evaluations": result.evaluations,
        "target_beta": target,
        "verdict": None if target is None else _VERDICTS[result.meets(target)],
    }
