"""dimod samplers as the solver."""

import dimod
import pytest
from dwave.samplers import SimulatedAnnealingSampler, TabuSampler

import slackfree
from slackfree import InputError, Store
from slackfree.pipeline import Record
from slackfree.report import assemble, load

QUICK = {"dual_calls": 100, "shots": 20}


def solve(problem="cb-10-2-1", **options):
    return slackfree.solve(problem, **QUICK | options)


class Remote(dimod.Sampler):
    """It answers in spins, and with the variables the other way round."""

    parameters, properties = {"num_reads": [], "label": []}, {"category": "qpu"}

    def __init__(self):
        self.asked = []

    def sample(self, bqm, **options):
        self.asked.append(options)
        best = dimod.ExactSolver().sample(bqm.spin).first
        order = sorted(bqm.variables, reverse=True)
        samples = [[best.sample[variable] for variable in order]], order
        info = {"problem_id": f"job-{len(self.asked)}"}
        return dimod.SampleSet.from_samples(samples, "SPIN", best.energy, info, sort_labels=False, num_occurrences=[7])


def test_the_sampler_is_sent_the_exported_qubo_and_its_bits_are_kept():
    qubo, _ = slackfree.Export("cb-10-2-1", dual_calls=100).to_dict()
    best = dimod.ExactSolver().sample_qubo(qubo).first.sample
    expected = "".join(str(best[name]) for name in sorted(best))
    assert solve(solver=Remote()).counts == {expected: 7}


@pytest.mark.parametrize("solver", [SimulatedAnnealingSampler(), "dwave.samplers:SimulatedAnnealingSampler"])
def test_an_annealer_samples_the_cores_of_a_search_and_repeats_itself(solver):
    first, second = (solve("cb-40-3-1", solver=solver, qubits=12, rounds=8) for _ in range(2))
    assert first.rounds == 8 and first.raw_gap < 1 and first.raw_gap < first.uniform_raw_gap
    assert (first.raw_solution, first.counts) == (second.raw_solution, second.counts)


@pytest.mark.parametrize("solver", [TabuSampler(), dimod.TruncateComposite(dimod.ExactSolver(), 5)])
def test_a_classical_sampler_is_never_called_quantum(solver):
    result = solve("1tc.8", solver=solver, shots=3)
    assert (
        result.platform == "classical"
        and "Found by       a classical sampler" in repr(result)
        and result.circuit is None
    )
    (store := Store()).add([Record(result)])
    report = assemble([store], load([store]))
    drawn = "".join(picture.svg.decode() + picture.caption for picture in report.pictures)
    assert "quantum" not in (drawn + repr(result)).lower() and "circuits" not in [each.name for each in report.tables]


def test_one_that_may_be_billed_takes_one_round_and_refuses_a_cap():
    result = solve("cb-30-3-1", solver=(remote := Remote()), qubits=8, sampler_options={"label": "mine"})
    assert remote.asked == [{"num_reads": 20, "label": "mine"}]
    assert (result.platform, result.cost_usd, result.all_shots, result.task_arn) == ("hardware", None, 7, "job-1")
    with pytest.raises(InputError, match="a cap could not hold"):
        solve(solver=(remote := Remote()), max_cost=1)
    assert not remote.asked


class Silent(Remote):
    def sample(self, bqm, **options):
        return None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"solver": Silent()}, "must return a SampleSet"),
        ({"solver": TabuSampler(), "backend": "aer"}, "no circuit to send"),
        ({"solver": TabuSampler(), "sampler_options": {"tenor": 3}}, "tenure"),
        ({"solver": TabuSampler(), "train_on": "device"}, "does not take --train-on device"),
        ({"solver": dimod.StructureComposite(TabuSampler(), [0, 1], [(0, 1)])}, "EmbeddingComposite"),
        ({"solver": "dimod:TruncateComposite"}, "needs arguments"),
    ],
)
def test_a_sampler_that_cannot_serve_gets_a_sentence(options, cause):
    with pytest.raises(InputError, match=cause):
        solve(**options)
