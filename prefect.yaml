# Read by `prefect deploy --all` and by `slackfree serve`. Paths are relative to the worker's folder.
name: slackfree

definitions:
  pool: &pool
    name: slackfree
  # A run that finds the last one still going is cancelled, so runs never pile up.
  alone: &alone
    limit: 1
    collision_strategy: CANCEL_NEW

deployments:
  - name: nightly-sweep
    description: The quick suite on the simulator, with fresh seeds each night.
    entrypoint: slackfree_flows.bench.bench
    parameters:
      sources: [quick]
      grid: {seeds: 3}
      fresh_seeds: true
      store: results
      data: null
    schedules: [{cron: "0 2 * * *", timezone: UTC, active: true}]
    concurrency_limit: *alone
    work_pool: *pool

  - name: weekly-qpu
    description: Three small instances on a QPU. Set spending.max_cost, then switch the schedule on.
    entrypoint: slackfree_flows.bench.bench
    parameters:
      sources: [cb-25-5-2, TSP-4, 1tc.32]
      grid:
        backend: ["braket:arn:aws:braket:us-west-1::device/qpu/rigetti/Cepheus-1-108Q"]
      spending: {max_cost: 0, wait: false}
      fresh_seeds: true
      store: results
      data: null
    schedules: [{cron: "0 6 * * 1", timezone: UTC, active: false}]
    concurrency_limit: *alone
    work_pool: *pool

  - name: inbox
    description: Answers each new or changed model. Set folder and answers, then switch the schedule on.
    entrypoint: slackfree_flows.inbox.inbox
    parameters:
      folder: inbox
      answers: answers
      store: results
      spending: {wait: false}
    schedules: [{cron: "*/5 * * * *", timezone: UTC, active: false}]
    concurrency_limit: *alone
    work_pool: *pool

  - name: collect
    description: Completes pending QPU runs.
    entrypoint: slackfree_flows.collect.collect
    parameters:
      store: results
    schedules: [{cron: "*/5 * * * *", timezone: UTC, active: true}]
    concurrency_limit: *alone
    work_pool: *pool

  - name: daily-report
    description: Rewrites the store's report.
    entrypoint: slackfree_flows.report.report
    parameters:
      stores: [results]
    schedules: [{cron: "0 7 * * *", timezone: UTC, active: true}]
    concurrency_limit: *alone
    work_pool: *pool
