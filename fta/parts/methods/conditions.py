"""What an assembly hands down to all that is in it."""

from __future__ import annotations

from dataclasses import dataclass

from hazardlog.core.units import HOURS_PER_YEAR

# Keeps absurd nested quantities finite. No rate is multiplied by it.
MOST_COPIES = 1e100


@dataclass(frozen=True)
class Conditions:
    """`ambient` is in °C and the times in hours. `copies` is how many of the assembly the whole system holds."""

    environment: str = ""
    ambient: float | None = None
    mttr: float | None = None
    mission_time: float = HOURS_PER_YEAR
    copies: float = 1

    def within(
        self,
        *,
        environment: str,
        ambient: float | None,
        temperature_rise: float | None,
        mttr: float | None,
        mission_time: float | None,
        quantity: int,
    ) -> Conditions:
        """The conditions in a sub-assembly with these settings. What it leaves empty is inherited."""
        if ambient is None and self.ambient is not None:
            ambient = round(self.ambient + (temperature_rise or 0), 9)
        return Conditions(
            environment or self.environment,
            ambient,
            self.mttr if mttr is None else mttr,
            mission_time or self.mission_time,
            min(self.copies * quantity, MOST_COPIES),
        )
