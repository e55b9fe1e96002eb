"""Shards: the parts into which a grid is split, so that separate machines can run it."""

import re
from dataclasses import dataclass

from scnd_cli.core.errors import bad_input, show
from scnd_cli.experiment.planning.job import Job


@dataclass(frozen=True)
class Shard:
    """One of several parts of a grid. Every machine computes the same parts."""

    number: int  # From 1.
    count: int

    @classmethod
    def parse(cls, text: str) -> "Shard":
        found = re.fullmatch(r"\s*([0-9]{1,9})\s*/\s*([0-9]{1,9})\s*", text)
        if not (found and 1 <= int(found[1]) <= int(found[2])):
            fix = "Write it as I/N, with I from 1 to N, such as 2/8."
            raise bad_input(f"{show(text)} is not a shard", fix, "--shard")
        return cls(int(found[1]), int(found[2]))

    def of(self, jobs: list[Job]) -> list[Job]:
        """This shard's jobs. They are dealt out by time limit, so shards take equally long."""
        order = sorted({(job.limits["time_limit"], job.identity) for job in jobs}, reverse=True)
        own = {identity for _, identity in order[self.number - 1 :: self.count]}
        return [job for job in jobs if job.identity in own]
