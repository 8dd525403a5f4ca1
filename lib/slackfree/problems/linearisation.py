"""A quadratic objective as a linear one, with a variable for each product."""

import numpy as np
from scipy import sparse

from slackfree.problems.model import Model, Rows


def linearised(model: Model) -> Model:
    """`y` stands for `x_i x_j`: `y <= x_i` and `y <= x_j` if the product pays, and `y >= x_i + x_j - 1` if it costs.

    The optimum is the same. The model's own variables and rows come first.
    """
    if not model.pairs.nnz:
        return model
    pairs, rows, count = model.pairs.tocoo(), model.rows, len(model.profits)
    unit, pays = sparse.eye_array(count + pairs.nnz, format="csr"), pairs.data > 0
    first, second, product = unit[pairs.row], unit[pairs.col], unit[count:]
    links = sparse.vstack([(product - first)[pays], (product - second)[pays], (first + second - product)[~pays]])
    limits = np.repeat([0.0, 1.0], [2 * pays.sum(), (~pays).sum()])
    widened = Rows(sparse.csr_array(rows.matrix @ unit[:count]), rows.limits, rows.equal)
    empty = sparse.csr_array(unit.shape)
    return Model(np.append(model.profits, pairs.data), widened + Rows.at_most(links, limits), empty, model.constant)
