"""The built-in parts by name. Settings are checked against these, and a part is imported only when it is used."""

from typing import Any

from slackfree.basics.registry import Registry

FORMATS: Registry[Any] = Registry(
    "format",
    {
        "sac94": "slackfree.formats.libraries.knapsacks:sac94",
        "orlib": "slackfree.formats.libraries.knapsacks:orlib",
        "mknap2": "slackfree.formats.libraries.knapsacks:mknap2",
        "dimacs": "slackfree.formats.libraries.graphs:dimacs",
        "pace": "slackfree.formats.libraries.graphs:dimacs",
        "metis": "slackfree.formats.libraries.graphs:metis",
        "edgelist": "slackfree.formats.libraries.graphs:edge_list",
        "tsplib": "slackfree.formats.libraries.tsplib:tsplib",
        "vrplib": "slackfree.formats.libraries.tsplib:tsplib",
        "qaplib": "slackfree.formats.libraries.qaplib:qaplib",
        "csv": "slackfree.formats.tables.spreadsheet:spreadsheet",
        "distances": "slackfree.formats.tables.tours:bare_distances",
        "cnf": "slackfree.formats.logic.clauses:clauses",
        "wcnf": "slackfree.formats.logic.clauses:clauses",
        "opb": "slackfree.formats.logic.opb:opb",
        "wbo": "slackfree.formats.logic.opb:opb",
        "lp": "slackfree.formats.lp.reader:lp",
        "mps": "slackfree.formats.mps.reader:mps",
        "qubo": "slackfree.formats.quadratic.qubo:qubo",
        "qubo-matrix": "slackfree.formats.quadratic.qubo:matrix",
        "qubo-triplets": "slackfree.formats.quadratic.qubo:triplets",
        "qs": "slackfree.formats.quadratic.qubo:qs",
        "maxcut": "slackfree.formats.quadratic.max_cut:max_cut",
        "marketsplit": "slackfree.formats.libraries.market_split:market_split",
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
        "hinge": "slackfree.encode.encodings:hinge",
        "quadratic": "slackfree.encode.encodings:quadratic",
        "lagrangian": "slackfree.encode.encodings:lagrangian",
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
        "vqe": "slackfree.solvers.vqe:VQE",
        "qaoa": "slackfree.solvers.qaoa:QAOA",
        "ramp": "slackfree.solvers.ramp:RAMP",
        "adiabatic": "slackfree.solvers.adiabatic:ADIABATIC",
        "anneal": "slackfree.solvers.anneal:ANNEAL",
        "exact": "slackfree.solvers.exact:EXACT",
    },
)

BACKENDS: Registry[Any] = Registry(
    "backend",
    {
        "local": "slackfree.backends.local:Local",
        "aer": "slackfree.backends.aer:Aer",
        "noisy": "slackfree.backends.noisy:Noisy",
        "braket": "slackfree.backends.braket:open_braket",
        "ibm": "slackfree.backends.ibm:open_ibm",
    },
)

DIMOD = "dimod:"
"""A row names its backend so where a dimod sampler gave the shots."""

STRATEGIES: Registry[Any] = Registry("strategy", {}, plural="strategies")

ANSATZES: Registry[Any] = Registry(
    "ansatz",
    {
        "efficient_su2": "qiskit.circuit.library.n_local.efficient_su2:efficient_su2",
        "real_amplitudes": "qiskit.circuit.library.n_local.real_amplitudes:real_amplitudes",
    },
    plural="ansatzes",
)
ENGINE_ANSATZES = ("auto", "chain", "conserving")
"""Those that have an engine of their own, with gradients. Any other is a Qiskit circuit."""

MIXERS: Registry[Any] = Registry("mixer", {})

OPTIMIZERS: Registry[Any] = Registry("optimizer", {})
GRADIENT_FREE = ("spsa", "cobyla", "cobyqa", "nelder-mead", "powell")

PARTS = {
    registry.kind: registry
    for registry in (FORMATS, METHODS, ENCODINGS, SOLVERS, BACKENDS, STRATEGIES, ANSATZES, MIXERS, OPTIMIZERS)
}
"""By the option that names one."""

BESIDE_PARTS = {
    "method": tuple(BASELINES.built_in),
    "ansatz": ENGINE_ANSATZES,
    "optimizer": ("gradient", *GRADIENT_FREE),
}
"""Valid names that the option's registry does not have."""

UNSEEDED = frozenset({"subgradient", "dual-averaging", "bundle", "cutting-plane", "augmented", "lp"})
"""Methods that draw no random numbers, so that one dual serves every seed."""


def split_backend(name: str) -> tuple[str, str]:
    """`KIND:ARGUMENT`, unless the whole is a user's `module:attribute`."""
    if name.startswith("noisy@"):
        return "noisy", name.removeprefix("noisy")
    kind, _, argument = name.partition(":")
    return (kind, argument) if kind in BACKENDS.built_in or kind in BACKENDS.targets else (name, "")
