"""The grammar of formulas. Text becomes a tree here, and is never handed to Python.

    comparison := sum (("<" | "<=" | ">" | ">=" | "==" | "!=") sum)*
    sum        := product (("+" | "-") product)*
    product    := signed (("*" | "/") signed)*
    signed     := ("+" | "-") signed | atom (("**" | "^") signed)?
    atom       := number | name | name "(" comparison ("," comparison)* ")" | "(" comparison ")"

A run of one kind of operator is one flat node, so a long sum adds no depth.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from calc.errors import InputError

MAX_LENGTH = 200_000  # characters
MAX_DEPTH = 100  # brackets, calls, signs and powers inside one another

_LEVELS = (
    ("comparison", ("<", "<=", ">", ">=", "==", "!=")),
    ("sum", ("+", "-")),
    ("product", ("*", "/")),
)
NAME = re.compile(r"[^\W\d]\w*")
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<name>{NAME.pattern})"
    r"|(?P<symbol>\*\*|[<>=!]=|[-+*/^<>(),])|(?P<stray>\S)"
)
_AS_TYPESET = str.maketrans("−–×·÷", "--**/")


@dataclass(frozen=True)
class Node:
    """A number, name, call, negation, power, product, sum or comparison."""

    kind: str
    text: str = ""
    position: int = 0
    children: tuple["Node", ...] = ()
    operators: tuple[str, ...] = ()

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, from left to right."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending.extend(reversed(node.children))


def parse(text: str) -> Node:
    """The tree of a formula, or an error that points into it."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    parser = _Parser(text)
    tree = parser.chain()
    parser.expect("", "an operator (write 2*x, not 2x)")
    return tree


def pointing(text: str, position: int, message: str) -> InputError:
    """An error that quotes the formula, with a mark under one character."""
    start = max(position - 40, 0)
    excerpt = "".join(c if c.isprintable() else " " for c in text[start : position + 30])
    mark = " " * (position - start) + "^"
    return InputError(f"character {position + 1}: {message}\n    {excerpt}\n    {mark}")


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._depth = text, 0
        self._matches = _TOKEN.finditer(text.translate(_AS_TYPESET))
        self._next = self._read()

    def chain(self, level: int = 0) -> Node:
        kind, symbols = _LEVELS[level]
        operands, operators, position = [], [], self._next.position
        while True:
            operands.append(self.chain(level + 1) if level + 1 < len(_LEVELS) else self._signed())
            if self._next.text not in symbols:
                break
            operators.append(self._take().text)
        return (
            Node(kind, "", position, tuple(operands), tuple(operators))
            if operators
            else operands[0]
        )

    def expect(self, text: str, wanted: str) -> None:
        if self._next.text != text:
            raise self._unexpected(wanted)
        self._take()

    def _signed(self) -> Node:
        position = self._next.position
        self._depth += 1
        if self._depth > MAX_DEPTH + 1:
            raise pointing(self._text, position, f"nested too deeply; the limit is {MAX_DEPTH}")
        if self._next.text in ("+", "-"):
            sign, node = self._take().text, self._signed()
            node = Node("negation", "", position, (node,)) if sign == "-" else node
        else:
            node = self._atom()
            if self._next.text in ("**", "^"):
                self._take()
                node = Node("power", "", position, (node, self._signed()))
        self._depth -= 1
        return node

    def _atom(self) -> Node:
        if self._next.kind not in ("number", "name"):
            self.expect("(", "a number, a name or '('")
            node = self.chain()
            self.expect(")", "an operator or ')'")
            return node
        kind, text, position = self._take()
        if kind == "number" and not math.isfinite(float(text)):
            raise pointing(self._text, position, "this number is too large")
        if kind == "number" or self._next.text != "(":
            return Node(kind, text, position)
        arguments: list[Node] = []
        while not arguments or self._next.text == ",":
            self._take()
            arguments.append(self.chain())
        self.expect(")", "an operator, ',' or ')'")
        return Node("call", text, position, tuple(arguments))

    def _take(self) -> _Token:
        taken, self._next = self._next, self._read()
        return taken

    def _read(self) -> _Token:
        match = next(self._matches, None)
        if match is None:
            return _Token("end", "", len(self._text))
        return _Token(str(match.lastgroup), match.group(), match.start())

    def _unexpected(self, wanted: str) -> InputError:
        found = repr(self._next.text[:30]) if self._next.text else "the end of the formula"
        return pointing(self._text, self._next.position, f"expected {wanted}, but found {found}")
