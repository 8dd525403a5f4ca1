"""The built-in parts by name. Settings are checked against these, and a part is imported only when it is used."""

from typing import Any

from slackfree.basics.registry import Registry

FORMATS: Registry[Any] = Registry(
    "format",
    {
        "sac94": "slackfree.formats.knapsacks:sac94",
        "orlib": "slackfree.formats.knapsacks:orlib",
        "mknap2": "slackfree.formats.knapsacks:mknap2",
        "dimacs": "slackfree.formats.graphs:dimacs",
        "pace": "slackfree.formats.graphs:dimacs",
        "metis": "slackfree.formats.graphs:metis",
        "edgelist": "slackfree.formats.graphs:edge_list",
        "tsplib": "slackfree.formats.tsplib:tsplib",
        "csv": "slackfree.formats.spreadsheet:spreadsheet",
        "lp": "slackfree.formats.lp:lp",
        "mps": "slackfree.formats.mps:mps",
        "qubo": "slackfree.formats.qubo:qubo",
        "qubo-matrix": "slackfree.formats.qubo:matrix",
        "qubo-triplets": "slackfree.formats.qubo:triplets",
        "qs": "slackfree.formats.qubo:qs",
        "maxcut": "slackfree.formats.max_cut:max_cut",
        "marketsplit": "slackfree.formats.market_split:market_split",
    },
)

METHODS: Registry[Any] = Registry(
    "method",
    {
        "subgradient": "slackfree.duals.subgradient:subgradient",
        "stochastic": "slackfree.duals.stochastic:stochastic",
        "dual-averaging": "slackfree.duals.dual_averaging:dual_averaging",
        "bundle": "slackfree.duals.bundle:bundle",
        "cutting-plane": "slackfree.duals.cutting_plane:cutting_plane",
        "augmented": "slackfree.duals.augmented:augmented",
        "lp": "slackfree.duals.lp:lp",
    },
)

ENCODINGS: Registry[Any] = Registry(
    "encoding",
    {
        "hinge": "slackfree.encode.hinge:hinge",
        "quadratic": "slackfree.encode.quadratic:quadratic",
        "lagrangian": "slackfree.encode.lagrangian:lagrangian",
    },
)

BASELINES: Registry[Any] = Registry(
    "baseline",
    {
        "slack": "slackfree.encode.slack:slack",
        "penalty": "slackfree.encode.baselines:penalty",
        "unbalanced": "slackfree.encode.baselines:unbalanced",
    },
)

SOLVERS: Registry[Any] = Registry(
    "solver",
    {
        "vqe": "slackfree.train.vqe:vqe",
        "qaoa": "slackfree.train.qaoa:qaoa",
        "ramp": "slackfree.train.ramp:ramp",
        "anneal": "slackfree.train.anneal:anneal",
        "exact": "slackfree.train.exact:exact",
    },
)

BACKENDS: Registry[Any] = Registry(
    "backend",
    {
        "local": "slackfree.backends.local:Local",
        "aer": "slackfree.backends.aer:Aer",
        "noisy": "slackfree.backends.noisy:Noisy",
        "braket": "slackfree.backends.braket:open_braket",
    },
)

PLANNERS: Registry[Any] = Registry(
    "planner",
    {"adiabatic": "slackfree.rounds.atoms:atom_cores", "ramp": "slackfree.rounds.side_by_side:side_by_side"},
)
"""Solvers that choose their own cores. They run in rounds, even if in one only."""

UNSEEDED = frozenset({"subgradient", "dual-averaging", "bundle", "cutting-plane", "augmented", "lp"})
"""Methods that draw no random numbers, so that one dual serves every seed."""


def split_backend(name: str) -> tuple[str, str]:
    """`KIND:ARGUMENT`, unless the whole is a user's `module:attribute`."""
    kind, _, argument = name.partition(":")
    return (kind, argument) if kind in BACKENDS.built_in or kind in BACKENDS.targets else (name, "")
