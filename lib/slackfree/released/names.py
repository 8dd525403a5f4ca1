"""Where each released module, name and member is now."""


def _table(root: str, text: str) -> dict[str, list[str]]:
    """Each line has an old path under `root`, and then its new ones."""
    lines = [[f"{root}.{path}" for path in line.split()] for line in text.strip().splitlines()]
    return {old: new for old, *new in lines}


MOVED = _table(
    "slackfree",
    """
    arrays                      basics.arrays
    errors                      basics.errors
    hashing                     basics.hashing
    jit                         basics.jit
    registry                    basics.registry
    settings                    basics.settings
    result                      pipeline.result
    run                         pipeline.run
    api.held                    api.inspection
    devices.boards              devices.embedding
    duals.subproblem            problems.subproblem
    encode.recipe               problems.recipe encode.encoded
    engine
    engine.blocks               encode.blocks
    engine.chain                circuits.chain
    engine.chain_kernels        circuits.chain_kernels
    engine.statevector          circuits.statevector
    engine.statevector_kernels  circuits.statevector_kernels
    export
    export.exported             api.export
    export.foreign_shots        api.foreign_shots
    export.lp_file              api.lp_file
    formats.docplex_model       formats.in_memory.docplex_model
    formats.generated           formats.generated.names
    formats.graphs              formats.libraries.graphs
    formats.in_memory           formats.in_memory.models
    formats.knapsack_table      formats.tables.knapsack
    formats.knapsacks           formats.libraries.knapsacks
    formats.lp                  formats.lp.reader
    formats.lp_sections         formats.lp.sections
    formats.lp_tokens           formats.lp.tokens
    formats.market_split        formats.libraries.market_split
    formats.max_cut             formats.quadratic.max_cut
    formats.mps                 formats.mps.reader
    formats.numbers             formats.text.numbers
    formats.qubo                formats.quadratic.qubo
    formats.separators          formats.tables.separators
    formats.sheet               formats.tables.sheet
    formats.sites               formats.tables.sites
    formats.source              formats.text.source
    formats.spreadsheet         formats.tables.spreadsheet
    formats.textbook            formats.generated.textbook
    formats.tsp_tables          formats.tables.tours
    formats.tsplib              formats.libraries.tsplib
    instances
    instances.built_in          formats.generated.names
    instances.download          plan.download
    pipeline.plain              pipeline.serialisation
    problems.binary             problems.program.binary
    problems.completion         problems.mixed.completion
    problems.conflicts          problems.graphs.conflicts
    problems.graphs             problems.graphs.reductions
    problems.independent_set    problems.graphs.independent_set
    problems.recourse           problems.mixed.recourse
    qpu
    qpu.desk                    orders.desk
    qpu.device                  backends.braket.device
    qpu.ledger                  backends.braket.ledger
    qpu.limits                  backends.braket.limits
    qpu.measurements            backends.braket.measurements
    qpu.orders                  orders.order
    qpu.program                 backends.braket.program
    qpu.quote                   orders.quote
    qpu.sending                 backends.braket.sending
    qpu.service                 backends.braket.service
    qpu.single                  orders.single
    qpu.spending                basics.spending
    report.canvas               report.figures.canvas
    report.cells                report.statistics.cells report.statistics.frame
    report.comparison           report.tables.comparison
    report.figures              report.figures.runs
    report.frame                report.statistics.frame
    report.intervals            report.statistics.intervals
    report.overview             report.tables.overview
    report.paper                report.tables.paper
    report.progress_figures     report.figures.progress
    report.report               report.assembly
    report.solution_plot        report.figures.solution
    report.statistics           report.tables.spread
    report.summary              pipeline.summary
    sample                      backends
    sample.aer                  backends.aer
    sample.backend              backends.backend
    sample.braket               backends.braket.local
    sample.chip                 devices.chip
    sample.layout               devices.layout
    sample.local                backends.local
    sample.noisy                backends.noisy
    sample.sampler              backends.sampler
    score.highs                 reference.highs
    score.record                pipeline.record
    score.reference             reference.lookup
    train.adam                  train.variational.adam
    train.anneal                solvers.anneal
    train.cobyla                train.variational.cobyla
    train.exact                 solvers.exact
    train.feedback              train.annealing.feedback
    train.mean_field            train.annealing.kernels
    train.point                 circuits.point
    train.population            train.variational.population
    train.qaoa                  solvers.qaoa
    train.vqe                   solvers.vqe
    """,
) | _table(
    "slackfree_flows",
    """
    artifacts                   publishing
    benchmark                   sweep
    cli.benching                cli.store_commands
    cli.reporting               cli.store_commands
    cli.serving                 cli.serve_command
    cli.solving                 cli.problem_commands
    garbage                     gc_tuning
    reporting                   publishing
    serve                       deployments
    server                      prefect_server
    """,
)
"""A released module, and the modules in which its names are looked for."""

RENAMED: dict[str, str] = {}
"""A released name, and what serves it: today's name for the same thing, or an adapter."""

MEMBERS: dict[str, str] = {}
"""A released member of a class that still exists, and its adapter."""
