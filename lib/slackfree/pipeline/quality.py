"""How good an answer is known to be, in words that never say more than is proved."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from slackfree.pipeline.fields import Fields
from slackfree.rounds.loop import PROVED

BOUND_DIGITS = 8
"""A bound is shown to so many digits, or to its last whole one."""


def figure(objective: float) -> str:
    """Ten digits, or all the whole ones and three more, so that a small cost still shows beside a large one."""
    whole_digits = len(f"{abs(objective):.0f}")
    return f"{objective:.{min(max(whole_digits + 3, 10), 16)}g}"


def percent(gap: float) -> str:
    return f"{gap:.2f}%" if abs(gap) >= 0.005 else f"{gap:.1g}%"


def bound_in_words(r: Fields) -> str:
    """Rounded away from the answers, so that it stays true."""
    assert r.dual_bound is not None
    side, rounding = ("above", ROUND_CEILING) if r.sense == "max" else ("below", ROUND_FLOOR)
    digits = max(BOUND_DIGITS, len(f"{abs(r.dual_bound):.0f}"))
    # A certified bound has room for rounding, which must not show as 348.99999 where the bound is 349.
    plain = Context(digits + 1).create_decimal(r.dual_bound)
    return f"no answer is {side} {figure(float(Context(digits, rounding).plus(plain)))}"


def guarantee(objective: float, bound: float) -> float | None:
    """The largest gap to any optimum between the two, in percent of that optimum. Near zero there is no largest."""
    if objective * bound <= 0:
        return None
    return 100 * abs(bound - objective) / abs(bound)


def _rounded_up(gap: float) -> str:
    if gap >= 0.01:
        return f"{Decimal(f'{gap:.12g}').quantize(Decimal('0.01'), ROUND_CEILING, Context(400))}%"
    return f"{float(Context(1, ROUND_CEILING).create_decimal(gap)):.1g}%"


def is_optimal(r: Fields, objective: float, gap: float | None) -> bool:
    if r.reference_proven and gap == 0:
        return True
    if objective in (r.proven_objective, r.dual_bound):
        return True
    return objective == r.raw_objective and PROVED in (r.note or "")


def quality(r: Fields, objective: float, gap: float | None) -> str:
    """What follows the objective in a sentence."""
    if is_optimal(r, objective, gap):
        return "which is optimal"
    if r.reference_proven and gap is not None:
        return f"which is {percent(gap)} from the optimum"
    parts = []
    if gap is not None:
        parts.append(f"which is {_against_known(r, gap)}")
    if r.dual_bound is None:
        return parts[0] if parts else "and nothing shows how far that is from the optimum"
    if (most := guarantee(objective, r.dual_bound)) is None:
        parts.append(f"and {bound_in_words(r)}")
    else:
        parts.append(f"{'and' if parts else 'which is'} at most {_rounded_up(most)} from the optimum")
    return ", ".join([*parts, "by the certified bound"])


def _against_known(r: Fields, gap: float) -> str:
    if gap < 0:
        return "better than the reference"
    if is_beaten(r):
        return f"{percent(gap)} from the reference" if gap else "as good as the reference"
    return f"{percent(gap)} from the best known" if gap else "as good as any known"


def is_beaten(r: Fields) -> bool:
    """Whether this run knows of a better point than its reference."""
    gaps = (value for name, value in vars(r).items() if name.endswith("_gap"))
    return any(gap is not None and gap < 0 for gap in gaps)


def distance(r: Fields, objective: float | None, gap: float | None) -> str:
    """Of a control or a repair: its gap, or its objective where the gap would say nothing."""
    if objective is not None and (gap is None or is_beaten(r)):
        return figure(objective)
    if gap is None:
        return "no feasible point"
    if gap <= 0:
        return "optimal" if r.reference_proven else "as good as any known"
    return f"{percent(gap)} off"
