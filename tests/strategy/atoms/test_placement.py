import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from braket.ir.ahs import Program

import slackfree
from slackfree import IndependentSet, InputError
from slackfree.backends.braket.analog import read_atoms, to_action
from slackfree.basics import RunError
from slackfree.devices import AtomDevice, faults
from slackfree.formats.tables.sites import king_lattice
from support.atoms import DEVICE, atom_device, check_limits, from_action, placed


def sent(graph, capabilities, **options):
    """The action must keep every limit, and its blockade graph must be copies of the placed vertices' graph."""
    device = AtomDevice.from_capabilities(capabilities, "device")
    vertices, program = placed(graph, device, **options)
    action = json.loads(Program.parse_raw(to_action(program)).json())
    check_limits(action, capabilities)
    whole = nx.empty_graph(graph.size)
    whole.add_edges_from(graph.edges.tolist())
    wanted = np.kron(np.eye(program.copies), nx.to_numpy_array(whole, vertices.tolist())) > 0
    read = from_action(action, c6=device.c6)
    for margin in (0.94, 1.12):
        assert np.array_equal(replace(read, radius=margin * read.radius).blockaded(np.arange(read.qubits)), wanted)
    return vertices, program, action


def turned(points, degrees):
    angle = np.radians(degrees)
    return np.array(points) @ [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]


KINGS = king_lattice(6, 1).sites
TRIANGLES = [(x + y / 2, y * 0.866) for x in range(5) for y in range(5)]
SITED = {
    "king": king_lattice(16, 1),
    "turned": IndependentSet.from_sites(250 * turned(KINGS, 33) + 1e5, 375),
    "shaken": IndependentSet.from_sites(KINGS + np.random.default_rng(0).uniform(-0.03, 0.03, KINGS.shape), 1.6),
    "squares": IndependentSet.from_sites(KINGS, 1),
    "triangles": IndependentSet.from_sites(turned(TRIANGLES, 90), 1.1),
    "no edges": IndependentSet.from_sites(KINGS[:9], 0.5),
    "one site": king_lattice(1, 0),
}


@pytest.mark.parametrize("name", SITED)
def test_a_graph_with_coordinates_is_laid_out_whole_within_every_limit(name):
    vertices, program, _ = sent(SITED[name], atom_device())
    assert len(vertices) == SITED[name].size and len(program.parts) == 1
    assert program.copies > 1 or name in ("king", "squares")


@pytest.mark.parametrize("name", ["aquila", "aquila-mock"])
def test_200_atoms_meet_the_limits_of_the_real_descriptions(data, name):
    capabilities = json.loads((data / "atoms" / f"{name}.json").read_text())
    graph = replace(king_lattice(16, 1), weights=np.arange(205) % 7 + 1)
    vertices, _, action = sent(graph, capabilities)
    assert len(vertices) == 205 and bool(action["hamiltonian"]["localDetuning"]) == (name == "aquila")
    assert (AtomDevice.from_capabilities(capabilities, name) == DEVICE) == (name == "aquila")


GRAPHS = {
    "star": IndependentSet.from_networkx(nx.star_graph(9)),
    "clique": IndependentSet.from_networkx(nx.complete_graph(9)),
    "sparse": IndependentSet.from_networkx(nx.gnp_random_graph(300, 0.015, seed=1)),
    "code": slackfree.read("1et.64"),
    "wider than the field": king_lattice(30, 1),
    "scattered": IndependentSet.from_sites(np.random.default_rng(0).random((60, 2)), 0.2),
    "wrong sites": replace(slackfree.read("1tc.32"), sites=king_lattice(7, 0).sites[:32]),
    "same site twice": IndependentSet.from_sites([(0, 0), (0, 0), (1, 0)], 1),
}


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("budget", [3, 20])
def test_any_graph_gives_exact_cores_that_the_rest_of_the_point_does_not_block(name, budget):
    graph = replace(GRAPHS[name], weights=np.arange(GRAPHS[name].size) % 3 + 1)
    point = graph.repair(np.random.default_rng(0).integers(0, 2, (1, graph.size), dtype=np.uint8))[0]
    vertices, program, _ = sent(graph, atom_device(), budget=budget, point=point)
    assert max(map(len, program.parts)) <= budget
    point[vertices] = 0
    assert not (np.isin(graph.edges, vertices) & (point[graph.edges[:, ::-1]] == 1)).any()
    assert len(program.parts) * program.copies > 1


def test_weights_become_a_local_detuning_only_where_the_device_has_one():
    graph = replace(king_lattice(2, 0), weights=np.array([1, 2, 4]))
    _, program, action = sent(graph, atom_device())
    (local,) = action["hamiltonian"]["localDetuning"]
    assert list(map(float, local["magnitude"]["pattern"])) == [0.75, 0.5, 0] * program.copies
    assert not sent(graph, atom_device(local=False))[2]["hamiltonian"]["localDetuning"]


@pytest.mark.parametrize(
    ("field", "factor", "cause"),
    [
        ("sites", 0.4, "nearer than 4"), ("sites", 3, "span"), ("sites", 1.001, "off the grid"),
        ("radius", 0.95, "inside the blockade"), ("radius", 1.3, "outside the blockade"), ("radius", 1.1, "disturb"),
        ("times", 2, "lasts 8"), ("times", 0.1, "apart"), ("rabi", 2, "leaves"), ("rabi", 0.99999, "off its grid"),
        ("detuning", 3, "leaves"), ("local", -1, "local detuning leaves"), ("local", 9, "faster"),
        ("pattern", 2, "pattern"),
    ],
)  # fmt: skip
def test_the_check_names_what_is_wrong(field, factor, cause):
    program = placed(replace(king_lattice(3, 0), weights=np.arange(1, 8)))[1]
    joined = program.blockaded(np.arange(7))
    if field in vars(program):
        wrong = replace(program, **{field: factor * getattr(program, field)})
    else:
        wrong = replace(program, pulse=replace(program.pulse, **{field: factor * getattr(program.pulse, field)}))
    assert cause in " ".join(faults(wrong, joined, DEVICE))


def test_a_description_that_is_not_an_atom_devices_is_refused():
    capabilities = atom_device()
    capabilities["paradigm"]["lattice"]["geometry"]["positionResolution"] = 0
    for wrong in (capabilities, {"paradigm": {"qubitCount": 5}}, []):
        with pytest.raises(InputError, match="neutral-atom"):
            AtomDevice.from_capabilities(wrong, "x.json")


def test_an_atom_is_chosen_when_it_was_loaded_and_then_is_missing():
    def shot(status, before, after):
        return {"shotMetadata": {"shotStatus": status}, "shotResult": {"preSequence": before, "postSequence": after}}

    good, bad = shot("Success", [1, 1, 0, 0], [0, 1, 0, 1]), shot("Partial Success", [1, 1, 1, 1], None)
    chosen, loaded = read_atoms({"measurements": [bad, good]}, 4)
    assert chosen.tolist() == [[1, 0, 0, 0]] and loaded.tolist() == [[True, True, False, False]]
    for result, sites in (({"measurements": [bad]}, 4), ({"measurements": [good]}, 5), ({"measurements": None}, 4)):
        with pytest.raises(RunError, match="device's result"):
            read_atoms(result, sites)
