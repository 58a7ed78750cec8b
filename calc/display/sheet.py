"""A calculation sheet: formula = numbers = result, all three from one text."""

import math
from collections.abc import Callable, Mapping
from functools import partial

from calc.display.page import plain
from calc.errors import InputError
from calc.inputs.formula import Formula
from calc.inputs.syntax import Node
from calc.text import figures

_GREEK = {"alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "lambda", "mu"}
_GREEK |= {"nu", "pi", "rho", "sigma", "tau", "phi", "psi", "omega"}
_BINDING = {"comparison": 0, "sum": 1, "negation": 1, "product": 2, "power": 3}
_RELATIONS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne"}
_ESCAPES = {ord(c): "\\" + c for c in "%#&_${}"} | {ord("\\"): "/"}


class Sheet:
    """Steps that a checker can follow. Leave it last in a cell to show it.

    The keywords are the given values, each a number or a (number, unit) pair. In a name, what
    follows an underscore is a subscript. Units are labels: a formula does its own conversions.
    """

    def __init__(self, /, **given: float | tuple[float, str]) -> None:
        pairs = {name: v if isinstance(v, tuple) else (v, "") for name, v in given.items()}
        self._values = {name: float(value) for name, (value, _) in pairs.items()}
        listed = ", ".join(f"${_symbol(n)} = {_amount(*pair)}$" for n, pair in pairs.items())
        self._blocks = [f"Given {listed}."] if given else []

    def step(
        self, words: str, equation: str, unit: str = "", agrees_with: float | None = None
    ) -> float:
        """Work out ``name = formula``, which later steps may use, and return its value.

        `agrees_with` is the same quantity from the analysis. The sheet refuses to differ from it.
        """
        name, _, text = (part.strip() for part in equation.partition("="))
        formula = Formula(text, self._values)
        value = float(formula(**self._values))
        if not math.isfinite(value):
            raise InputError(f"{words}: {text} has no finite value")
        if agrees_with is not None and not math.isclose(
            value, agrees_with, rel_tol=1e-6, abs_tol=1e-9
        ):
            raise ArithmeticError(f"{words}: the sheet gives {value}, the analysis {agrees_with}")
        lines = [
            latex(formula.tree, _symbol, r"\,"),
            latex(formula.tree, partial(_substituted, self._values), r" \times "),
            _amount(value, unit),
        ]
        self._values[name] = value
        self._blocks.append(f"{plain(words)}:\n\n{_aligned(_symbol(name), lines)}")
        return value

    def _repr_markdown_(self) -> str:
        return "\n\n".join(self._blocks)


def worked(formula: Formula, values: Mapping[str, float]) -> str:
    """A user's formula = its numbers = its value, as Markdown; only the value if it is long."""
    result = _amount(float(formula(**values)))
    if len(formula.text) > 150:
        return f"The formula is too long to set out here. Its value is ${result}$."
    lines = [
        latex(formula.tree, _symbol, r"\,"),
        latex(formula.tree, partial(_substituted, values), r" \times "),
        result,
    ]
    return _aligned("g", lines)


def _aligned(symbol: str, lines: list[str]) -> str:
    steps = r" \\ ".join(f" &= {line}" for line in lines)
    return f"$$\n\\begin{{aligned}}{symbol}{steps}\\end{{aligned}}\n$$"


def _substituted(values: Mapping[str, float], name: str) -> str:
    if name not in values:
        return _symbol(name)
    shown = _amount(values[name])
    return f"({shown})" if shown.startswith("-") or "^" in shown else shown


def latex(node: Node, name: Callable[[str], str], times: str) -> str:
    """A formula's tree as LaTeX, given how to write a name and a multiplication."""

    def part(child: Node, binding: int = 0) -> str:
        text = latex(child, name, times)
        return rf"\left({text}\right)" if _BINDING.get(child.kind, 4) < binding else text

    def product(factors: list[Node], alone: int) -> str:
        texts = [part(factor, 2 if len(factors) > 1 else alone) for factor in factors]
        return texts[0] + "".join((r" \times " if t[0].isdigit() else times) + t for t in texts[1:])

    if node.kind == "number":
        return _amount(float(node.text), digits=10)
    if node.kind == "name":
        return name(node.text)
    first, *others = node.children
    rest = list(zip(node.operators, others, strict=False))
    if node.kind == "negation":
        return "-" + part(first, 2)
    if node.kind == "power":
        return f"{{{part(first, 4)}}}^{{{part(others[0])}}}"
    if node.kind == "call":
        inside = ", ".join(map(part, node.children))
        if node.text == "sqrt":
            return rf"\sqrt{{{inside}}}"
        if node.text == "abs":
            return rf"\left|{inside}\right|"
        return rf"\operatorname{{{'ln' if node.text == 'log' else node.text}}}\left({inside}\right)"
    if node.kind == "product":
        above = [first, *(child for symbol, child in rest if symbol == "*")]
        below = [child for symbol, child in rest if symbol == "/"]
        return (
            rf"\frac{{{product(above, 0)}}}{{{product(below, 0)}}}" if below else product(above, 2)
        )
    binding = _BINDING[node.kind] + 1
    terms = (f" {_RELATIONS.get(symbol, symbol)} {part(child, binding)}" for symbol, child in rest)
    return part(first, 1) + "".join(terms)


def _symbol(name: str) -> str:
    base, _, subscript = name.partition("_")
    base = "\\" + base if base in _GREEK else base if len(base) == 1 else rf"\mathit{{{base}}}"
    below = r"\infty" if subscript == "inf" else rf"\mathrm{{{subscript.replace('_', ',')}}}"
    return f"{{{base}}}_{{{below}}}" if subscript else f"{{{base}}}"


def _amount(value: float, unit: str = "", digits: int = 4) -> str:
    decimal, power = figures(value, digits)
    if "." in decimal:
        decimal = decimal.rstrip("0").rstrip(".")
    if power:
        decimal = f"10^{{{power}}}" if decimal == "1" else rf"{decimal} \times 10^{{{power}}}"
    return decimal + (rf"\ \text{{{unit.translate(_ESCAPES)}}}" if unit else "")
