# As commit 9acc260 had them. Never edit this file.
deployments:
  collect: slackfree_flows.collect.collect
  daily-report: slackfree_flows.report.report
  nightly-sweep: slackfree_flows.bench.bench
  weekly-qpu: slackfree_flows.bench.bench
flags:
  bench: --ansatz --backend --bucket --compiler --complement --controls --cvar --dask --data --depth --dry-run --dual-calls
    --encoding --feedback --format --in-flight --max-cost --max-seconds --method --minute-price --no-controls --no-feedback
    --no-wait --optimizer --penalty --pretrain --qubits --radius --rate --rebuy --reference-seconds --reservation
    --restarts --retry-failed --rounds --rows --seed --seeds --sense --shots --solutions --solver --start --steps
    --store --task-fee --text-encoding --time-limit --wait --workers
  cancel: --store
  collect: --store --wait
  devices: --json --shots --task-fee
  export: --ansatz --as --backend --compiler --complement --controls --cvar --data --depth --dual-calls --encoding
    --feedback --format --method --no-controls --no-feedback --optimizer --out --penalty --pretrain --qubits --radius
    --reference-seconds --restarts --rounds --rows --seed --sense --shots --solutions --solver --start --steps --store
    --text-encoding --time-limit -o
  inspect: --complement --format --json --radius --sense --text-encoding
  report: --backend --out --problem --since --store --suite --until
  serve: --data --port --store
  solve: --ansatz --backend --bucket --compiler --complement --controls --cvar --depth --dry-run --dual-calls --encoding
    --feedback --format --in-flight --json --max-cost --max-seconds --method --minute-price --no-controls --no-feedback
    --no-wait --optimizer --output --penalty --plot --pretrain --qubits --radius --rate --rebuy --reference-seconds
    --report --reservation --restarts --retry-failed --rounds --rows --seed --sense --shots --solutions --solver
    --start --steps --store --task-fee --text-encoding --time-limit --wait
flows:
  slackfree_flows.bench.bench: sources grid data store spending fresh_seeds dask workers format complement sense
    text_encoding radius
  slackfree_flows.collect.collect: store wait
  slackfree_flows.report.report: stores out suite problem backend since until
