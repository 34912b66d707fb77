"""The SIL bands of IEC 61508-1, tables 2 and 3. A result must be strictly below its limit. Imports no Django."""

#: Dangerous failures per hour, for continuous and high-demand mode.
RATE_LIMITS = {1: 1e-5, 2: 1e-6, 3: 1e-7, 4: 1e-8}
#: Mean probability of failure on demand, for low-demand mode.
PFD_LIMITS = {1: 1e-1, 2: 1e-2, 3: 1e-3, 4: 1e-4}


def is_below(value: float, limit: float) -> bool:
    """A rate equal to its limit fails, even where integration has left it a rounding error short of it."""
    return value < limit * (1 - 1e-9)


def band_of(value: float, low_demand: bool = False) -> int:
    """The highest SIL whose limit the value is below, or 0."""
    limits = PFD_LIMITS if low_demand else RATE_LIMITS
    return max((sil for sil, limit in limits.items() if is_below(value, limit)), default=0)
