#!/bin/sh
# Each circuit at six two-qubit error rates, from none to 9.6%. The result is STORE/report/tables/circuits.md.
#
#   ./run benchmarks/error_sweep.sh STORE
set -eu
grid="--store $1 --method lp --shots 100 --seeds 4 --backend local --backend noisy:@0.25 --backend noisy
      --backend noisy:@2 --backend noisy:@4 --backend noisy:@8"
knapsacks="cb-50-5-1 cb-50-5-2 cb-50-5-3 cb-50-5-4 cb-50-5-5"
graphs="1dc.64 1dc.128 1zc.128"
assignments="gap-10-1 gap-10-2 gap-10-3"

slackfree bench $knapsacks $graphs $grid --qubits 12 --rounds 4 --solver ramp
slackfree bench $knapsacks $grid --qubits 12 --rounds 1 --solver vqe --solver qaoa
slackfree bench $assignments $grid --ansatz conserving
slackfree report --store "$1"
