"""Where each released module, name and member is now."""


def _table(root: str, text: str) -> dict[str, list[str]]:
    """Each line has an old path under `root`, and then its new ones."""
    lines = [[f"{root}.{path}" for path in line.split()] for line in text.strip().splitlines()]
    return {old: new for old, *new in lines}


def _pairs(root: str, text: str) -> dict[str, str]:
    return {old: new for old, (new,) in _table(root, text).items()}


MOVED = (
    _table(
        "slackfree",
        """
    arrays                      basics.arrays
    errors                      basics.errors
    hashing                     basics.hashing
    jit                         basics.jit
    registry                    basics.registry
    settings                    basics.settings basics.options
    result                      pipeline.result
    run                         pipeline.run
    api.held                    api.inspection
    backends.braket.buyer       backends.paid.buyer
    backends.braket.ledger      backends.paid.ledger backends.paid.entry
    backends.braket.limits      backends.paid.limits
    backends.braket.sending     backends.paid.sending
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
    export.lp_file              api.export
    encode.hinge                encode.encodings
    encode.quadratic            encode.encodings
    encode.lagrangian           encode.encodings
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
    orders.desk                 orders.processor
    pipeline.plain
    problems.binary             problems.program.binary
    problems.completion         problems.mixed.completion
    problems.conflicts          problems.graphs.conflicts
    problems.graphs             problems.graphs.reductions
    problems.independent_set    problems.graphs.independent_set
    problems.recourse           problems.mixed.recourse
    qpu
    qpu.desk                    orders.processor
    qpu.device                  backends.braket.device
    qpu.ledger                  backends.paid.ledger backends.paid.entry
    qpu.limits                  backends.paid.limits
    qpu.measurements            backends.braket.measurements
    qpu.orders
    qpu.program                 backends.braket.program
    qpu.quote                   orders.quote
    qpu.sending                 backends.paid.sending
    qpu.service                 backends.braket.service
    qpu.single                  orders.buying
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
    rounds.neighbourhoods       strategy.neighbourhoods
    rounds.planning             released.planners
    sample                      backends
    sample.aer                  backends.aer circuits.on_aer
    sample.backend              backends.backend backends.opening
    sample.braket               backends.braket.local
    sample.chip                 devices.chip
    sample.layout               devices.layout
    sample.local                backends.local
    sample.noisy                backends.noisy
    sample.sampler              backends.sampler
    score.highs                 reference.highs
    score.record                pipeline.record
    score.reference             reference.lookup
    train.adam                  train.variational.qaoa_training
    train.anneal                solvers.anneal
    train.cobyla                train.variational.gradient_free
    train.exact                 solvers.exact
    train.feedback              train.annealing.feedback
    train.mean_field            train.annealing.kernels
    train.point                 circuits.point
    train.population            train.variational.population
    train.qaoa                  solvers.qaoa train.variational.qaoa_training
    train.vqe                   solvers.vqe
    """,
    )
    | _table(
        "slackfree_flows",
        """
    artifacts                   publishing
    benchmark                   under_way
    cli.benching                cli.store_commands
    cli.reporting               cli.store_commands
    cli.serving                 cli.serve_command
    cli.solving                 cli.problem_commands
    fan_out                     sweep
    garbage                     gc_tuning
    reporting                   publishing
    serve                       deployments
    server                      prefect_server
    """,
    )
    | _table(
        "slackfree_tasks",
        """
    stages                      released
    submission                  released buying
    """,
    )
)
"""A released module, and the modules in which its names are looked for."""

RENAMED = _pairs(
    "slackfree",
    """
    api:ProblemLike                             api.solving:ProblemLike
    backends.braket:Entry                       released.ledger:Entry
    backends.braket:Ledger                      released.ledger:Ledger
    backends.braket.ledger:Entry                released.ledger:Entry
    backends.braket.ledger:Ledger               released.ledger:Ledger
    basics:PLANNERS                             released.planners:PLANNERS
    basics:Solver                               solvers:Solver
    basics.parts:PLANNERS                       released.planners:PLANNERS
    devices:Board                               devices:Embedding
    devices:Charted                             devices:GivenSites
    devices:Kings                               devices:KingsLattice
    encode.baselines:slack                      encode.slack:slack
    encode.recipe:RECIPES                       released.functions:RECIPES
    orders:OrderBook                            released.order_book:OrderBook
    orders.desk:Desk                            released.qpu:Desk
    pipeline:after_rounds                       released.pipeline:after_rounds
    pipeline:before_shots                       released.pipeline:before_shots
    pipeline:from_plain                         released.pipeline:from_plain
    pipeline:run_rounds                         released.pipeline:run_rounds
    pipeline:sample_and_score                   released.pipeline:sample_and_score
    pipeline:to_plain                           pipeline:serialise
    pipeline:with_shots                         released.pipeline:with_shots
    pipeline.plain:from_plain                   released.pipeline:from_plain
    pipeline.plain:to_plain                     pipeline:serialise
    problems:Peaks                              problems:PiecewiseLinear
    problems.repair:Columns                     duals.augmented:Entries
    encode.slack:slack_sizes                    problems.integers:slack_sizes
    problems.tsp.tours:components               problems.connectivity_kernels:components
    problems.tsp.clusters:cluster_rows          released.functions:cluster_rows
    problems.tsp.positions:position_energy      released.functions:position_energy
    qpu.desk:Desk                               released.qpu:Desk
    qpu.ledger:Entry                            released.ledger:Entry
    qpu.ledger:Ledger                           released.qpu:Ledger
    qpu.orders:Order                            released.order_book:OrderDict
    qpu.orders:scored                           released.qpu:scored
    qpu.orders:unscored                         released.qpu:unscored
    qpu.orders:write_order                      released.qpu:write_order
    qpu.program:Program                         released.qpu:Program
    qpu.service:Service                         released.qpu:Service
    qpu.service:service_for                     released.qpu:service_for
    report.statistics:shots_for_99              released.functions:shots_for_99
    report.table:Entry                          report.table:TableCell
    report.table:printable                      basics:printable
    rounds:Entry                                released.rounds:Entry
    rounds:Progress                             released.rounds:Progress
    rounds:Request                              strategy:Request
    rounds:Walk                                 released.rounds:Walk
    rounds.neighbourhoods:Core                  released.rounds:Core
    rounds:Planner                              released.planners:Planner
    rounds:planner_of                           released.planners:planner_of
    rounds.planning:MAX_JOINT_STEPS             strategy.rules:Training.most_joint_steps
    rounds.planning:SHORT                       strategy.rules:Training.later_steps
    sample:Opener                               released.functions:Opener
    sample:check_backend                        released.functions:check_backend
    score.record:before_shots                   released.pipeline:before_shots
    score.record:with_shots                     released.pipeline:with_shots
    train:Solver                                solvers:Solver
    train:held_rows                             released.functions:held_rows
    train:train_encoded                         released.functions:train_encoded
    train:train                                 solvers:train
    train.trained:train                         solvers:train
    train:Seen                                  train:BestSample
    train.anneal:STAGES                         solvers.anneal:SCHEDULE.looks
    train.cobyla:cobyla                         released.functions:cobyla
    train.cobyla:cold_chain                     released.functions:cold_chain
    train.exact:MAX_ROUNDS                      solvers.exact:SMALL_PACE.enumerations
    train.mean_field:SHOTS                      train.annealing.annealer:SWEEPS
    train.population:BLOCKS                     train.variational.population:STEPPING.blocks
    train.population:INNER_PACE                 train.variational.population:STEPPING.inner_pace
    train.population:MAX_SLOPE                  train.variational.population:STEPPING.max_slope
    train.population:MOMENTUM                   train.variational.population:STEPPING.momentum
    train.population:energies_of                released.functions:energies_of
    train.vqe:MAX_LOG_ODDS                      train.annealing.annealer:FOR_ANGLES.log_odds
    train.vqe:ROUND                             train.variational.joint:JOINT.interval
    train.vqe:SETTLING_CIRCUITS                 train.variational.settling:SETTLING.circuits
    train.vqe:SETTLING_STEPS                    train.variational.settling:SETTLING.steps
    """,
) | _pairs(
    "slackfree_flows",
    """
    benchmark:run_benchmark                     released:run_benchmark
    reporting:report_to                         released:report_to
    """,
)
"""A released name, and what serves it: today's name for the same thing, or an adapter."""

_OF_AN_ENTRY = (
    "arn", "asked_again", "bucket", "budget", "cap", "directory", "earlier_arns", "earlier_costs", "fee", "first_try",
    "last_try", "misses", "qubits", "rebuffed", "region", "retry", "stuck", "usd_a_minute",
)  # fmt: skip
MEMBERS = _pairs(
    "slackfree",
    """
    backends.noisy:Noisy.rates                  released.functions:rates
    encode.encoded:CurrentPoint.restless        released.rounds:restless
    problems.contracts:SlackBaseline.slack_energy  released.functions:slack_energy
    rounds.search:Search.dual                   released.planners:search_dual
    rounds.search:Search.planner                released.planners:search_planner
    rounds.search:Search.setting                released.planners:search_setting
    rounds.search:SearchProgress.controls       released.rounds:control_walks
    rounds.search:SearchProgress.witness        released.rounds:witness
    strategy.cores.contract:Context.land        released.planners:context_land
    strategy.neighbourhoods.request:Core.released  released.rounds:unused
    strategy.walk:RoundSummary.controls         released.rounds:control_values
    strategy.walk:RoundSummary.seen             released.rounds:seen
    strategy.walk:Walk.feasible                 released.rounds:feasible
    strategy.walk:Walk.hits                     released.rounds:hits
    strategy.walk:Walk.released                 released.rounds:unused
    strategy.walk:Walk.shots                    released.rounds:shots
    train.annealing.feedback:Feedback.nudge     released.functions:nudge
    train.variational.population:Population.best_score  released.functions:best_score
    """,
) | {f"slackfree.backends.paid.entry:Entry.{name}": f"slackfree.released.ledger:{name}" for name in _OF_AN_ENTRY}
"""A released member of a class that still exists, and its adapter."""
