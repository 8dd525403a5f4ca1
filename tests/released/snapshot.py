"""Writes down a released commit's names, parameters and members, for test_names.py to hold every later one to.

    ./run python tests/released/snapshot.py COMMIT > tests/released/COMMIT.txt

Each line is `module:name`, or `module:Class.member`. A callable's parameters follow, with `=` on the optional ones.
"""

import argparse

import griffe

PACKAGES = {"slackfree": "lib", "slackfree_tasks": "tasks", "slackfree_flows": "flows"}
IN_THE_MANUAL = {
    "slackfree.api.dimod_sampler": ["SlackfreeSampler"],
    "slackfree.backends.braket.device": ["open_device", "PaidDevice"],
    "slackfree_flows.bench": ["bench"],
    "slackfree_flows.collect": ["collect"],
    "slackfree_flows.report": ["report"],
}
Kind = griffe.ParameterKind


def modules_of(module):
    yield module
    for member in module.members.values():
        if not member.is_alias and member.is_module and not member.name.startswith("_"):
            yield from modules_of(member)


def names_in(module, internals):
    names = [str(name) for name in module.exports or ()] + IN_THE_MANUAL.get(module.path, [])
    if internals:
        names += [name for name, member in module.members.items() if not member.is_alias and not member.is_module]
    return sorted({name for name in names if not name.startswith("_")})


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


def lines(commit, internals):
    listed = set()
    for package, folder in PACKAGES.items():
        for module in modules_of(griffe.load_git(package, ref=commit, search_paths=[folder])):
            for name in names_in(module, internals):
                member = resolved(module, name)
                yield f"{module.path}:{name}{parameters_of(member)}"
                if member.is_class and member.path not in listed:
                    listed.add(member.path)
                    for part in sorted(part for part in member.all_members if not part.startswith("_")):
                        yield f"{module.path}:{name}.{part}{parameters_of(member.all_members[part])}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--internals", action="store_true", help="also the public names that no package exports")
    print(*lines(**vars(parser.parse_args())), sep="\n")
