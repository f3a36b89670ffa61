"""What tunes the search for the best alignment. `experiments/settings.py` varies the main ones."""

from __future__ import annotations

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Schedule:
    """A linear fall in temperature, in units of the score."""

    sweeps: int
    hot: float
    cold: float


@dataclass(frozen=True, kw_only=True)
class Settings:
    # About half of the restarts reach the best alignment of E. coli, so two would often miss it.
    restarts: int = 4
    # In each restart. Most starts end in a poor family, and show that within a round or two.
    starts: int = 24
    rounds: int = 4
    # The share of the starts that runs on after a round. Less loses slow starters on yeast.
    surviving: float = 0.6
    # The best chain of a restart is crossed with so many of the next. Poorer ones seldom add to it.
    partners: int = 5
    # A chain can drift to a better family over many rounds: stop after so many without a gain.
    patience: int = 6
    # A chain's pool holds much of a table this small, so one group shows its worth at once. It
    # then gets only this share of the starts, of the survivors and of the patience.
    small_table: int = 4096
    narrowing: float = 0.75
    # An alignment of more instances averages over them, and has few local optima. It gets a
    # quarter of the starts, and so does a table that makes each start dear.
    many_instances: int = 200
    dear_table: int = 200_000
    # Beyond this many candidates, half the restarts keep the time in bounds.
    large_table: int = 20_000
    # The last rounds of the best chain: with few instances; with many, or without a list; and with
    # both, where each round meets other candidates and so goes on gaining.
    refining: tuple[int, int, int] = (3, 8, 16)
    # Without a list, so many of a restart's best chains go on from the pool to the whole network.
    spread: int = 2
    # The share of the members that growth then has to avoid is drawn from this range. A few leave
    # room for other packings, and with most it fills the gaps.
    standing: tuple[float, float] = (0.3, 0.9)
    # A pool is chosen by gain less this share of what the candidate would evict, since the best
    # gains crowd around a few hubs.
    eviction_charge: float = 0.6
    # A chain's first round only has to tell families apart, and its last has to freeze.
    explore: Schedule = Schedule(sweeps=25, hot=0.5, cold=0.2)
    improve: Schedule = Schedule(sweeps=40, hot=0.6, cold=0.15)
    polish: Schedule = Schedule(sweeps=70, hot=0.3, cold=0.05)

    def narrowed(self) -> Settings:
        return replace(
            self,
            starts=round(self.starts * self.narrowing),
            surviving=self.surviving * self.narrowing,
            patience=round(self.patience * self.narrowing),
        )
