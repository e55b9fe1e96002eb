"""The heuristics' options. The paper gives no values, so the defaults are tuned."""

from typing import Self

from pydantic import Field, model_validator

from scnd_cli.core.options import Options
from scnd_cli.families.network.generating import Size


class WalkOptions(Options):
    """The options of all three heuristics."""

    moves_per_customer: int = Field(20_000, ge=1, le=10**9, description="the most in one walk")
    move_weights: tuple[Size, Size, Size, Size] = Field(
        (0.03, 1, 1, 2), description="how often each of mov1 to mov4 is drawn"
    )
    max_mov1: int = Field(1000, ge=0, le=10**9, description="failures before mov1 is given up")
    restart: bool = Field(False, description="walk from new starts until a limit ends the run")


class AnnealingOptions(WalkOptions):
    """The options of `sa`, with the paper's T_0, ST, C and epsilon."""

    initial_temperature: float = Field(
        0.02, ge=1e-9, le=1e9, description="in the start's cost / sqrt(customers)"
    )
    freezing_temperature: float = Field(0.0012, ge=1e-9, description="in the same unit")
    cooling: float = Field(0.95, gt=0, lt=1, description="the factor between two temperatures")
    epoch: int = Field(
        100, ge=1, le=10**9, description="accepted moves per customer between equilibrium tests"
    )
    epsilon: float = Field(0.001, gt=0, lt=1, description="the change that counts as equilibrium")

    @model_validator(mode="after")
    def _starts_above_freezing(self) -> Self:
        if self.freezing_temperature > self.initial_temperature:
            raise ValueError("Give a freezing_temperature of at most the initial_temperature")
        return self


class HybridOptions(AnnealingOptions):
    """The options of `tabu-sa`."""

    tenure: int = Field(7, ge=1, le=100_000, description="the length of the tabu list")


class TabuOptions(WalkOptions):
    """The options of `tabu`."""

    tenure: int = Field(7, ge=1, le=100_000, description="the length of the tabu list")
    candidates: int = Field(1500, ge=1, le=100_000, description="moves sampled for each step")
