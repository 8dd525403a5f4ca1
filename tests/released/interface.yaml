# As commit 1e4bfb4 had them. Never edit this file.
flags: {solve: --backend --bucket --compiler --complement --cvar --depth --dry-run --dual-calls --encoding --feedback
    --format --in-flight --json --max-cost --method --no-feedback --no-wait --optimizer --penalty --plot --qubits --rate
    --reference-seconds --restarts --retry-failed --rows --seed --shots --solver --steps --store --task-fee --wait, inspect: --complement
    --format --json, export: --as --backend --compiler --complement --cvar --depth --dual-calls --encoding --feedback
    --format --method --no-feedback --optimizer --out --penalty --qubits --reference-seconds --restarts --rows --seed
    --shots --solver --steps -o, bench: --backend --bucket --compiler --complement --cvar --dask --data --depth --dry-run
    --dual-calls --encoding --feedback --format --in-flight --max-cost --method --no-feedback --no-wait --optimizer --penalty
    --qubits --rate --reference-seconds --restarts --retry-failed --rows --seed --seeds --shots --solver --steps --store
    --task-fee --wait --workers, collect: --store --wait, cancel: --store, report: --backend --out --problem --since --store
    --suite --until, serve: --data --port --store}
deployments: {nightly-sweep: slackfree_flows.bench.bench, weekly-qpu: slackfree_flows.bench.bench, collect: slackfree_flows.collect.collect,
  daily-report: slackfree_flows.report.report}
flows: {slackfree_flows.bench.bench: sources grid data store spending fresh_seeds dask workers format complement, slackfree_flows.collect.collect: store
    wait, slackfree_flows.report.report: stores out suite problem backend since until}
ids:
- source: cb-15-3-1
  options: {}
  ids: [c81c679c13172288d94f6a19e6c8c841, 162ccd101b9f72a38724d29443bed33b, 478310df304f2b6b31875c08c4f981a2]
- source: TSP-4
  options: {method: stochastic, seed: 3, qubits: 12, encoding: quadratic}
  ids: [a0606c989b22e928bb78e0606276fda9, d30bf17cc5e179b099f8382cbe6dae12, 03be1011f9062be0596d28439f83b5ed]
- source: 1tc.32
  options: {method: slack, backend: noisy, shots: 50}
  ids: [64f130bedf0cae11f558a59c4c4e0877, null, 12e846b215aa237fa93c792867f357ff]
- source: model.lp
  options: {method: bundle, solver: qaoa}
  ids: [541b50fe3980da6a82280524dee40b7e, 794740f1e66b403b2a68577c9fd3dc78, f4cb1820ec1b352dae2ebc166e509139]
modules: slackfree slackfree.api slackfree.arrays slackfree.duals slackfree.duals.augmented slackfree.duals.bundle slackfree.duals.cutting_plane
  slackfree.duals.dual slackfree.duals.dual_averaging slackfree.duals.oracle slackfree.duals.polyak slackfree.duals.stochastic
  slackfree.duals.subgradient slackfree.duals.subproblem slackfree.encode slackfree.encode.baselines slackfree.encode.encoded
  slackfree.encode.energy slackfree.encode.energy_kernels slackfree.encode.hinge slackfree.encode.lagrangian slackfree.encode.priced
  slackfree.encode.quadratic slackfree.encode.qubo slackfree.encode.slack slackfree.engine slackfree.engine.blocks slackfree.engine.chain
  slackfree.engine.chain_kernels slackfree.engine.statevector slackfree.engine.statevector_kernels slackfree.errors slackfree.export
  slackfree.export.exported slackfree.export.foreign_shots slackfree.export.lp_file slackfree.formats slackfree.formats.detect
  slackfree.formats.files slackfree.formats.graphs slackfree.formats.knapsack_table slackfree.formats.knapsacks slackfree.formats.lp
  slackfree.formats.lp_tokens slackfree.formats.mps slackfree.formats.numbers slackfree.formats.program slackfree.formats.sheet
  slackfree.formats.source slackfree.formats.spreadsheet slackfree.formats.tsp_tables slackfree.formats.tsplib slackfree.hashing
  slackfree.instances slackfree.instances.built_in slackfree.instances.download slackfree.jit slackfree.pipeline slackfree.plan
  slackfree.plan.grid slackfree.plan.plan slackfree.plan.suite_file slackfree.plan.suites slackfree.plan.work slackfree.problems
  slackfree.problems.base slackfree.problems.binary slackfree.problems.checks slackfree.problems.enumeration slackfree.problems.graphs
  slackfree.problems.independent_set slackfree.problems.integers slackfree.problems.knapsack slackfree.problems.model
  slackfree.problems.recipe slackfree.problems.repair slackfree.problems.saved slackfree.problems.tsp slackfree.problems.tsp.clusters
  slackfree.problems.tsp.distances slackfree.problems.tsp.one_tree slackfree.problems.tsp.positions slackfree.problems.tsp.problem
  slackfree.problems.tsp.tours slackfree.qpu slackfree.qpu.desk slackfree.qpu.device slackfree.qpu.ledger slackfree.qpu.limits
  slackfree.qpu.measurements slackfree.qpu.orders slackfree.qpu.program slackfree.qpu.quote slackfree.qpu.sending slackfree.qpu.service
  slackfree.qpu.single slackfree.qpu.spending slackfree.reduce slackfree.reduce.propagate slackfree.reduce.reduction slackfree.registry
  slackfree.report slackfree.report.canvas slackfree.report.cells slackfree.report.comparison slackfree.report.figures
  slackfree.report.files slackfree.report.frame slackfree.report.markup slackfree.report.overview slackfree.report.paper
  slackfree.report.progress_figures slackfree.report.report slackfree.report.solution_plot slackfree.report.statistics
  slackfree.report.summary slackfree.report.table slackfree.report.terminal slackfree.result slackfree.run slackfree.sample
  slackfree.sample.aer slackfree.sample.backend slackfree.sample.braket slackfree.sample.chip slackfree.sample.layout
  slackfree.sample.local slackfree.sample.noisy slackfree.sample.sampler slackfree.score slackfree.score.highs slackfree.score.record
  slackfree.score.reference slackfree.score.scores slackfree.settings slackfree.stages slackfree.store slackfree.store.bucket
  slackfree.store.folder slackfree.store.schemas slackfree.store.store slackfree.store.table slackfree.train slackfree.train.adam
  slackfree.train.anneal slackfree.train.cobyla slackfree.train.contract slackfree.train.exact slackfree.train.feedback
  slackfree.train.mean_field slackfree.train.point slackfree.train.population slackfree.train.qaoa slackfree.train.spectrum
  slackfree.train.trained slackfree.train.vqe slackfree_flows slackfree_flows.artifacts slackfree_flows.bench slackfree_flows.benchmark
  slackfree_flows.cli slackfree_flows.cli.benching slackfree_flows.cli.options slackfree_flows.cli.reporting slackfree_flows.cli.serving
  slackfree_flows.cli.solving slackfree_flows.collect slackfree_flows.fan_out slackfree_flows.garbage slackfree_flows.process_pool
  slackfree_flows.recorder slackfree_flows.refusals slackfree_flows.report slackfree_flows.reporting slackfree_flows.runners
  slackfree_flows.serve slackfree_flows.server slackfree_tasks slackfree_tasks.cache slackfree_tasks.job slackfree_tasks.limits
  slackfree_tasks.stages slackfree_tasks.submission
