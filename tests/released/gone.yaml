# Public names of the first release that no package exported, and that no thin adapter can serve. The key says why.
The kernels work on another layout of the state or the shots: >-
  slackfree.engine.statevector_kernels:LOWEST_QUBITS
  slackfree.engine.statevector_kernels:phase
  slackfree.engine.statevector_kernels:turn
  slackfree.engine.statevector_kernels:twist
  slackfree.train.mean_field:flip_costs
The overview has other columns: >-
  slackfree.report.overview:Standing
The cutting-plane method has no such limit: >-
  slackfree.duals.cutting_plane:MAX_COEFFICIENTS
Only creating a task still goes through the SDK's session: >-
  slackfree.qpu.service:Service.session
A paid run is ordered before it has a record, so a function of that record cannot buy it: >-
  slackfree_flows.fan_out:Buy
  slackfree_flows.fan_out:FanOut
Tasks take each other's futures and one of them stores the rows, so there is no scheduler, hand-over or buffer: >-
  slackfree_flows.fan_out:Steps
  slackfree_flows.benchmark:CALLER
  slackfree_flows.benchmark:Caller
  slackfree_flows.recorder:FLUSH_SECONDS
  slackfree_flows.recorder:Recorder
A command's options now come from the Reading model, with more of them than the old command would take: >-
  slackfree_flows.cli.options:reading
