"""Scalar convex functions f, each with a cone of three members that bounds theta f(x / theta)."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from ..base.arrays import Floats
from ..domain import Kind
from .affine import Affine


class Epigraph(NamedTuple):
    """Over the new variables t that keep the members in the cone, `bound` falls to the function."""

    bound: Affine
    kind: Kind
    members: tuple[Affine, Affine, Affine]  # x itself is one of them
    alpha: Floats | float = 0.0


class Function(NamedTuple):
    epigraph: Callable[[Affine, Affine, Affine, Floats], Epigraph]  # of x, theta, t and p
    parameter_range: tuple[float, float] = (-inf, inf)  # open at both ends


def _power(x: Affine, theta: Affine, t: Affine, p: Floats) -> Epigraph:
    """|x|^p / p"""
    return Epigraph(t * (1 / p), Kind.POWER, (t, theta, x), 1 / p)


def _root(x: Affine, theta: Affine, t: Affine, p: Floats) -> Epigraph:
    """-x^p / p"""
    return Epigraph(t * (-1 / p), Kind.POWER, (x, theta, t), p)


def _inverse(x: Affine, theta: Affine, t: Affine, p: Floats) -> Epigraph:
    """x^-p / p"""
    return Epigraph(t * (1 / p), Kind.POWER, (t, x, theta), 1 / (1 + p))


def _exp(x: Affine, theta: Affine, t: Affine, p: Floats) -> Epigraph:
    """exp(x)"""
    return Epigraph(t, Kind.EXP, (t, theta, x))


def _neg_log(x: Affine, theta: Affine, t: Affine, p: Floats) -> Epigraph:
    """-log(x)"""
    return Epigraph(t, Kind.EXP, (x, theta, -t))


def _x_log_x(x: Affine, theta: Affine, t: Affine, p: Floats) -> Epigraph:
    """x log(x)"""
    return Epigraph(t, Kind.EXP, (theta, x, -t))


def _circle(x: Affine, theta: Affine, t: Affine, p: Floats) -> Epigraph:
    """-sqrt(p^2 - x^2)"""
    return Epigraph(-t, Kind.SECOND_ORDER, (theta * p, x, t))


def _hyperbola(x: Affine, theta: Affine, t: Affine, p: Floats) -> Epigraph:
    """p sqrt(1 + x^2)"""
    return Epigraph(t * p, Kind.SECOND_ORDER, (t, theta, x))


FUNCTIONS = {
    "power": Function(_power, (1, inf)),
    "root": Function(_root, (0, 1)),
    "inverse": Function(_inverse, (0, inf)),
    "exp": Function(_exp),
    "neg_log": Function(_neg_log),
    "x_log_x": Function(_x_log_x),
    "circle": Function(_circle, (0, inf)),
    "hyperbola": Function(_hyperbola, (0, inf)),
}
