"""A count of states that can stop: Storm's build cannot."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from faultbridge.encode.evaluate import StateTable
from faultbridge.encode.model import Model

Columns = dict[str, NDArray[Any]]

_BATCH = 20_000


def exceeds(model: Model, limit: int) -> bool:
    """Whether the model has more than `limit` states. They are counted by a hash, so the count is never too high."""
    names = [variable.name for variable in model.variables]
    factors = dict(zip(names, np.random.default_rng(0).integers(-(2**63), 2**63, len(names))))
    types = {v.name: np.int32 if v.bounds else np.bool_ for v in model.variables}
    queue: list[Columns] = [
        {v.name: np.array([v.initial], dtype=types[v.name]) for v in model.variables}
    ]
    seen: set[int] = set()
    for columns in queue:
        size = len(columns[names[0]])
        table = StateTable(model, columns, size)
        keys = sum(
            (columns[name] * factors[name] for name in names), np.zeros(size, dtype=np.int64)
        )
        seen.update(keys.tolist())
        found: list[Columns] = []
        for command in model.commands:
            states = table.where(command.guard)
            for branch in command.branches if len(states) else ():
                updated = dict(zip(branch.updates, table.evaluate(branch.updates.values(), states)))
                changes = (
                    (new.astype(np.int64) - columns[n][states]) * factors[n]
                    for n, new in updated.items()
                )
                after, at = np.unique(sum(changes, keys[states]), return_index=True)
                at = at[[key not in seen for key in after.tolist()]]
                seen.update(after.tolist())
                found.append(
                    {n: updated[n][at] if n in updated else columns[n][states[at]] for n in names}
                )
            if len(seen) > limit:
                return True
        if found:
            new: Columns = {
                name: np.concatenate([part[name] for part in found]).astype(types[name])
                for name in names
            }
            for start in range(0, len(new[names[0]]), _BATCH):
                queue.append({name: column[start : start + _BATCH] for name, column in new.items()})
        columns.clear()
    return False
