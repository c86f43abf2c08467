"""Records a function's sums and products as a straight-line program (Myklebust, 4.1)."""

from collections.abc import Callable
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices

SUM, DIFFERENCE, PRODUCT = range(3)


class Program(NamedTuple):
    """Its nodes are the `size` variables, the constants, and then one for each step. A step has
    an operation and the numbers of two earlier nodes. The last is the result.
    """

    size: int
    constants: Floats
    steps: Indices


def traced(function: Callable[[Any], Any], size: int) -> Program:
    """Raises TypeError if the function does more than add and multiply."""
    tape: dict[tuple[Any, ...], Node] = {}
    variables = [Node.on(tape, "variable", k) for k in range(size)]
    result = function(np.array(variables))
    if isinstance(result, np.ndarray) and result.size == 1:
        result = result.item()
    if not isinstance(result, Node):
        raise TypeError("the result is not one number that depends on them")
    # Times 1, so that the result is a step even if it is a lone variable.
    needed = {Node.on(tape, PRODUCT, result, Node.on(tape, "constant", 1.0))}
    for node in reversed(tape.values()):
        if node in needed and node.is_step:
            needed.update(node.operands)
    constants = [node for node in tape.values() if node in needed and node.operation == "constant"]
    steps = [node for node in tape.values() if node in needed and node.is_step]
    number = {node: k for k, node in enumerate(variables + constants + steps)}
    table = [(node.operation, *(number[operand] for operand in node.operands)) for node in steps]
    return Program(size, np.array([c.operands[0] for c in constants]), np.array(table, np.int32))


def differentiated(program: Program, direction: Floats, order: int) -> Program:
    """The program for the coefficient of `t^order` in `p(x + t direction)`."""

    def coefficient(x: Any) -> Any:
        series = [[x[k], float(direction[k])] for k in range(program.size)]
        series += [[constant] for constant in program.constants.tolist()]
        for operation, first, second in program.steps.tolist():
            series.append(_combined(operation, series[first], series[second], order))
        return series[-1][order]

    return traced(coefficient, program.size)


def _combined(operation: int, a: list[Any], b: list[Any], order: int) -> list[Any]:
    """Of two series, by their coefficients from the constant up to `t^order`."""
    if operation != PRODUCT:
        pairs = zip_longest(a, b, fillvalue=0.0)
        return [u + v if operation == SUM else u - v for u, v in pairs]
    product: list[Any] = [0.0] * (order + 1)
    for i, term in enumerate(a):
        for j, factor in enumerate(b[: order + 1 - i]):
            product[i + j] += term * factor
    return product


class Node:
    """Stands for a number. Equal steps are one node, and those with a 0 or a 1 are none."""

    def __init__(self, tape: dict[tuple[Any, ...], "Node"], operation: Any, *operands: Any) -> None:
        self._tape, self.operation, self.operands = tape, operation, operands
        self.is_step = len(operands) == 2

    @staticmethod
    def on(tape: dict[tuple[Any, ...], "Node"], *step: Any) -> "Node":
        return tape.get(step) or tape.setdefault(step, Node(tape, *step))

    def __add__(self, other: Any) -> Any:
        return self if _equals(other, 0) else self._step(SUM, self, other)

    def __sub__(self, other: Any) -> Any:
        return self if _equals(other, 0) else self._step(DIFFERENCE, self, other)

    def __rsub__(self, other: Any) -> Any:
        return self._step(DIFFERENCE, other, self)

    def __mul__(self, other: Any) -> Any:
        if _equals(other, 0):
            return 0.0
        return self if _equals(other, 1) else self._step(PRODUCT, self, other)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return 0.0 - self

    def __truediv__(self, other: float) -> Any:
        return self * (1 / other)

    def __pow__(self, exponent: int) -> Any:
        if exponent != int(exponent) or exponent < 0:
            raise TypeError("an exponent must be a whole number, at least 0")
        return 1.0 if exponent == 0 else self * self ** (exponent - 1)

    def _step(self, operation: int, *operands: Any) -> Any:
        if any(isinstance(operand, np.ndarray) and operand.ndim for operand in operands):
            return NotImplemented  # NumPy then takes its entries one by one
        tape = self._tape
        nodes = [
            v if isinstance(v, Node) else Node.on(tape, "constant", float(v)) for v in operands
        ]
        return Node.on(tape, operation, *nodes)


def _equals(value: object, number: int) -> bool:
    return isinstance(value, int | float | np.number) and bool(value == number)
