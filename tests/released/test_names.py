"""Every name, parameter and member in the snapshot of a released commit is still there.

The first release did not say which modules were for users, so its snapshot has the public names of them all.
"""

import ast
import inspect
import pkgutil
import re
import textwrap
from pathlib import Path

import click
import pytest
import yaml

HERE = Path(__file__).parent
GONE = set(" ".join(yaml.safe_load((HERE / "gone.yaml").read_text()).values()).split())
Parameter = inspect.Parameter


def has_attribute(kind, name):
    """A class shows neither its fields without a default nor what its methods set, so those are read from source."""
    bases = [base for base in getattr(kind, "__mro__", ()) if "convert" not in vars(base)]
    ours = [base for base in bases if base.__module__.startswith("slackfree")]
    for base in ours:
        nodes = ast.walk(ast.parse(textwrap.dedent(inspect.getsource(base))))
        assigned = {node.attr for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)}
        if name in assigned or name in vars(base).get("__annotations__", ()):
            return True
    return False


def refused_calls(function, released):
    """Which of the calls that the `released` parameters allowed no longer fit the function."""
    signature = inspect.signature(getattr(function, "fn", function))
    today = [parameter for name, parameter in signature.parameters.items() if name != "self"]
    signature = signature.replace(parameters=today)
    named = [word for word in released if not word.startswith("*")]
    star = next((place for place, word in enumerate(released) if word.startswith("*")), len(released))
    in_order = [word.rstrip("=") for word in released[:star]]
    places = [parameter.name for parameter in today if parameter.kind is Parameter.POSITIONAL_OR_KEYWORD]
    if places[: len(in_order)] != in_order:
        yield "by position"
    for call, words in {"with every name": named, "with the fewest": [w for w in named if "=" not in w]}.items():
        try:
            signature.bind(**dict.fromkeys(word.rstrip("=") for word in words))
        except TypeError:
            yield call
    open_ended = any(parameter.kind is Parameter.VAR_KEYWORD for parameter in today)
    if any(word.startswith("**") for word in released) and not open_ended:
        yield "with further keywords"


def fault(line):
    """How today's code fails one line of a snapshot, or None."""
    path, parameters = re.fullmatch(r"([^(]+)(?:\((.*)\))?", line).groups()
    try:
        found = pkgutil.resolve_name(path)
    except (ImportError, AttributeError):
        owner, _, member = path.rpartition(".")
        is_field = ":" in owner and parameters is None and not fault(owner)
        return None if is_field and has_attribute(pkgutil.resolve_name(owner), member) else "is missing"
    if parameters is None or isinstance(found, click.Command):
        # A command is called with flags, which test_first_release.py compares.
        return None
    has_init = inspect.isclass(found) and not issubclass(found, tuple) and "convert" not in vars(found)
    found = found.__init__ if has_init else found
    refused = list(refused_calls(found, parameters.split(", ") if parameters else []))
    return f"cannot be called {' or '.join(refused)}" if refused else None


def snapshot(commit):
    return {line.partition("(")[0]: line for line in (HERE / f"{commit}.txt").read_text().splitlines()}


def is_excused(path):
    return path in GONE or path.rpartition(".")[0] in GONE


@pytest.mark.parametrize("commit", ["1e4bfb4", "00e0aa0", "9acc260"])
def test_every_released_name_takes_the_calls_that_it_took(commit):
    faults = {line: fault(line) for path, line in snapshot(commit).items() if not is_excused(path)}
    assert not "\n".join(f"{line} {text}" for line, text in faults.items() if text)


def test_only_internals_that_are_truly_gone_are_excused():
    first = snapshot("1e4bfb4")
    assert not [path for path in GONE if not fault(first[path])]
    assert not GONE & snapshot("00e0aa0").keys()


@pytest.mark.parametrize(
    "line",
    [
        "slackfree:Nothing",
        "slackfree:Problem.colour",
        "slackfree:Problem.paint(colour)",
        "slackfree.stages:reduce(dual, problem, qubits)",
        "slackfree.stages:reduce(problem, dual, qubits=)",
        "slackfree.stages:reduce(problem, dual, qubits, *, depth=)",
        "slackfree.stages:reduce(problem, dual, qubits, **options)",
    ],
)
def test_the_comparison_notices_a_break(line):
    assert fault(line)
