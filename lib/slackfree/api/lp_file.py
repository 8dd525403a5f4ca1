"""Writing a QUBO in the CPLEX LP format."""

from slackfree.encode import Qubo


def lp_text(qubo: Qubo) -> str:
    """Numbers keep every digit. Every variable is in the linear part, so a reader keeps their order."""
    pairs = qubo.pairs.tocoo()
    lines = ["Minimize", " energy:", *(f"  {value:+.17g} q{i}" for i, value in enumerate(qubo.linear))]
    if pairs.nnz:
        products = (
            f"  {2 * value:+.17g} q{i} * q{j}" for i, j, value in zip(pairs.row, pairs.col, pairs.data, strict=True)
        )
        lines += ["  + [", *products, "  ] / 2"]
    lines += [f"  {qubo.constant:+.17g}", "Subject To", "Binaries", *(f" q{i}" for i in range(len(qubo.linear))), "End"]
    return "\n".join(lines) + "\n"
