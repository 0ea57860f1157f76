"""Numbers written with the digits that their intervals support."""

import math

MINUS = "\N{MINUS SIGN}"


def decimals(low: float, high: float, reference: float = 0) -> int:
    """Return the decimal places that an interval supports.

    Half its width gets two figures if it begins below 35, and otherwise one, as in the Particle
    Data Group's rule. Up to two places are added if an end would be rounded onto the `reference`,
    since the side on which it lies is the finding.
    """
    places = max(math.ceil(math.log10(3.5 / ((high - low) / 2))), 0)
    ends = [end for end in (low, high) if end != reference]
    for more in range(3):
        if all(round(end, places + more) != reference for end in ends):
            return places + more
    return places


def fixed(value: float, places: int) -> str:
    """Write a number with a true minus sign, and none before a zero."""
    return f"{value:z,.{places}f}".replace("-", MINUS)


def plain(value: float) -> str:
    """Write a number that has no interval, to two figures."""
    if math.isnan(value):
        return "no value"
    if value == 0 or math.isinf(value):
        return f"{value:zg}".replace("-", MINUS)
    return fixed(value, max(1 - math.floor(math.log10(abs(float(f"{value:.2g}")))), 0))


def with_interval(value: float, low: float, high: float, reference: float = 0) -> str:
    """Write ``0.65 (0.51 to 0.83)``, or the value alone if it has no interval."""
    if not (math.isfinite(value + low + high) and high >= low):
        return plain(value)
    if high - low < 1e-9:
        return f"{plain(value)} ({plain(low)} to {plain(high)})"
    places = decimals(low, high, reference)
    return f"{fixed(value, places)} ({fixed(low, places)} to {fixed(high, places)})"


def odds_ratio(value: float, low: float, high: float) -> str:
    """Write a ratio with its interval; no end is rounded to 1, or to 0."""
    places = decimals(low, high, reference=1)
    words = (plain(x) if x < 10**-places else fixed(x, places) for x in (value, low, high))
    return "{} ({} to {})".format(*words)


def p_value(p: float, level: float) -> str:
    """Write ``p = 0.048`` to two figures, or more if those would round it onto the `level`."""
    if not 0.001 <= p <= 0.99:
        return "p < 0.001" if p < 0.001 else "p > 0.99"
    figures = next((n for n in (2, 3, 4) if float(f"{p:.{n}g}") != level), 5)
    return f"p = {p:#.{figures}g}"
