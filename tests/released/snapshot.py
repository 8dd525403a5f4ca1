"""Writes down a released commit's names, parameters and members, for test_names.py to hold every later one to.

    ./run python tests/released/snapshot.py COMMIT > tests/released/COMMIT.txt

`RELEASES` says what each commit promised.
Each line is `module:name`, or `module:Class.member`. A callable's parameters follow, with `=` on the optional ones.
"""

import argparse
import ast
import re
import textwrap
from dataclasses import dataclass, field

import griffe

PACKAGES = {"slackfree": "lib", "slackfree_tasks": "tasks", "slackfree_flows": "flows"}
IN_EVERY_MANUAL = {
    "slackfree.api.dimod_sampler": "SlackfreeSampler",
    "slackfree.backends.braket.device": "open_device PaidDevice",
    "slackfree_flows.bench": "bench",
    "slackfree_flows.collect": "collect",
    "slackfree_flows.report": "report",
}
Kind = griffe.ParameterKind


@dataclass
class Release:
    exports: str = ".*"
    """A pattern for the modules whose `__all__` is released."""
    whole: str = ""
    """One for the modules whose public names all are, since the manual names their files."""
    names: dict = field(default_factory=dict)
    """What else the manual imports, and what it gives to a user's own parts."""


RELEASES = {
    "1e4bfb4": Release(whole=".*"),
    "00e0aa0": Release(
        whole=r"slackfree\.(basics.hashing|basics.parts|encode.recipe|pipeline.plain|problems.contracts|rounds.planning)"
    ),
    "9acc260": Release(
        exports=r"slackfree(\.stages)?",
        names={
            "slackfree.api": "export_qoblib",
            "slackfree.backends": "Backend",
            "slackfree.basics": "Reading Spending",
            "slackfree.circuits": "Circuit Point",
            "slackfree.devices": "Layout",
            "slackfree.duals.oracle": "Cut Oracle",
            "slackfree.encode": "Energy",
            "slackfree.encode.priced": "Priced",
            "slackfree.formats.text.source": "Source",
            "slackfree.problems": "Model Rows to_bits",
            "slackfree.rounds": "OneCore",
            "slackfree.rounds.neighbourhoods": "Core Request",
            "slackfree.train": "Fit Task",
        },
    ),
}


def modules_of(module):
    yield module
    for member in module.members.values():
        if not member.is_alias and member.is_module and not member.name.startswith("_"):
            yield from modules_of(member)


def names_in(module, release):
    names = f"{IN_EVERY_MANUAL.get(module.path, '')} {release.names.get(module.path, '')}".split()
    if re.fullmatch(release.exports, module.path):
        names += map(str, module.exports or ())
    if re.fullmatch(release.whole, module.path):
        names += [name for name, member in module.members.items() if not member.is_alias and not member.is_module]
    return sorted({name for name in names if not name.startswith("_")})


def members_of(kind):
    """With their parameters. Griffe overlooks an attribute that is set in a tuple, as in `self.a, self.b = a, b`."""
    members = {name: parameters_of(member) for name, member in kind.all_members.items()}
    for base in (kind, *kind.mro()):
        for node in ast.walk(ast.parse(textwrap.dedent(base.source))):
            if (
                isinstance(node, ast.Attribute)
                and isinstance(node.ctx, ast.Store)
                and ast.unparse(node.value) == "self"
            ):
                members.setdefault(node.attr, "")
    return {name: members[name] for name in sorted(members) if not name.startswith("_")}


def resolved(module, name):
    """A submodule hides the function of the same name that its package exports."""
    member = module.members[name]
    member = member.final_target if member.is_alias else member
    return resolved(member, name) if member.is_module and name in member.members else member


def parameters_of(member):
    if member.is_class:
        member = member.all_members.get("__init__")
    if member is None or not member.is_function:
        return ""
    words = []
    for parameter in member.parameters:
        if parameter.kind is Kind.keyword_only and not any(word.startswith("*") for word in words):
            words.append("*")
        if parameter.kind in (Kind.var_positional, Kind.var_keyword):
            words.append(("*" if parameter.kind is Kind.var_positional else "**") + parameter.name)
        elif parameter.name not in ("self", "cls"):
            words.append(parameter.name + ("" if parameter.required else "="))
    return f"({', '.join(words)})"


def lines(commit):
    listed = set()
    for package, folder in PACKAGES.items():
        for module in modules_of(griffe.load_git(package, ref=commit, search_paths=[folder])):
            for name in names_in(module, RELEASES[commit]):
                member = resolved(module, name)
                yield f"{module.path}:{name}{parameters_of(member)}"
                if member.is_class and member.path not in listed:
                    listed.add(member.path)
                    for part, parameters in members_of(member).items():
                        yield f"{module.path}:{name}.{part}{parameters}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", choices=RELEASES)
    print(*lines(**vars(parser.parse_args())), sep="\n")
