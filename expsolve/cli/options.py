"""The options of every command that reads and solves problems."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, NamedTuple

import click

from ..errors import InputError
from ..io import FORMATS
from ..settings import CHOICES, Settings


class _Declaration(NamedTuple):
    help: str
    kind: type | None = None  # None: one of CHOICES, or a flag
    metavar: str | None = None
    absent: str | None = None  # what a default of None means


_SETTINGS = {
    "method": _Declaration("The interior-point method."),
    "embedding": _Declaration("The homogeneous self-dual embedding."),
    "scaling": _Declaration("The scaling of exponential and power cones."),
    "init": _Declaration("The starting point."),
    "corrector": _Declaration("The correction of each predictor step."),
    "equilibrate": _Declaration("The scaling of rows and columns."),
    "tol": _Declaration("The largest relative error of an optimal answer.", float, "NUMBER"),
    "max_iter": _Declaration("Stop after N iterations.", int, "N", "enough for the method"),
    "time_limit": _Declaration("Stop after this long.", float, "SECONDS", "none"),
    "threads": _Declaration("Use at most N threads.", int, "N", "the cores allowed"),
    "relax_integrality": _Declaration("Treat integer variables as continuous."),
}


def format_option() -> click.Option:
    return click.Option(
        ["--format"],
        type=click.Choice(FORMATS, case_sensitive=False),
        help="Read the problem as this format.  [default: by its content and name]",
    )


def setting_options() -> list[click.Option]:
    """An option for each field of `Settings`. One that is not given has the value None."""
    return [_option(field.name, field.default) for field in fields(Settings)]


def given_settings(options: Mapping[str, Any]) -> dict[str, Any]:
    """Only what the user chose, so that the defaults stay the business of `Settings`."""
    return {name: value for name, value in options.items() if value is not None}


def _option(name: str, default: object) -> click.Option:
    declared, spelled = _SETTINGS[name], name.replace("_", "-")
    if isinstance(default, bool):
        flag = f"--no-{spelled}" if default else f"--{spelled}"
        return click.Option(
            [flag, name], is_flag=True, flag_value=not default, default=None, help=declared.help
        )
    return click.Option(
        [f"--{spelled}"],
        type=declared.kind or click.Choice(CHOICES[name]),
        metavar=declared.metavar,
        help=f"{declared.help}  [default: {declared.absent or default}]",
        callback=_check_setting,
    )


def _check_setting(context: click.Context, option: click.Parameter, value: Any) -> Any:
    """Refuse a bad value now, and not after a long read."""
    if value is not None:
        try:
            Settings(**{str(option.name): value})
        except InputError as error:
            raise click.BadParameter(error.cause) from None
    return value
