"""The member under load with no time passing: the same kernels, in steps of zero length."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from creepsim.engine.compilation import ensure_compiled
from creepsim.engine.member.displacements import deflection
from creepsim.engine.member.equations import kernel_member
from creepsim.engine.member.statics import DOWN
from creepsim.engine.model import Model, copy_state
from creepsim.engine.records import take_snapshot
from creepsim.engine.schedule import JUMP_PARTS
from creepsim.engine.weathering import Weathering, still_air
from creepsim.kernels import law
from creepsim.kernels import layout as ix
from creepsim.kernels.march import march
from creepsim.progress import Progress

# Many sets of loads are taken this many at a time.
_AT_ONCE = 256


class Response(NamedTuple):
    """By set of loads; NaN where the member could not carry them."""

    deflection: np.ndarray  # [set, station]
    utilisation: np.ndarray  # [set]


class StaticMember:
    """A member that can be loaded, stage after stage. `state` is always its last equilibrium.

    Each `load` is made in `parts` steps; by default as many as a run takes for a change of load.
    """

    def __init__(self, model: Model, progress: Progress | None = None, parts: int | None = None) -> None:
        self.model = model
        self.state = model.new_state()
        self._work = model.new_work()
        # Only yield makes the answer depend on the path.
        parts = parts or (JUMP_PARTS if (model.nodes.groups["law"] == law.BILINEAR).any() else 1)
        self._path = np.minimum(np.arange(parts + 2) / parts, 1.0)[:, None]
        self._weathering = Weathering(model, diffuses=False)
        self._blank = self.saved()
        ensure_compiled(model, progress)
        self._steps = self._exposed(np.zeros((parts + 2, model.frame.loads)))
        self._samples = model.new_samples(np.full(1, ix.SAMPLED))
        self._reached = (1, 0.0)
        self._joined = not model.frame.construction.joining

    @property
    def factors(self) -> np.ndarray:
        """The load factors that it carries."""
        return self.state.amplitude[: self.model.frame.loads].copy()

    def impose(self, movements: np.ndarray) -> None:
        """From the next `load` on, the first redundants give way: each one's work on the strains is this."""
        self.model.member.bow[: len(movements)] = -movements

    def load(self, factors: np.ndarray, elapsed: int = 0) -> int:
        """Go on from the present load factors to these. Returns DONE, or how the member failed on the way.

        The supports and the side above a slip plane are as at the time `elapsed`. So are the settlements and
        tendons, unless `factors` goes on past the groups of loads to give theirs. A tendon keeps its force.
        """
        model = self.model
        present = self.factors
        if len(factors) < len(present):
            factors = np.r_[factors, model.frame.construction.stage(np.array([elapsed])).factors[0]]
        path = present + self._path * (factors - present)
        if len(model.heating):
            self._steps = self._exposed(path)
        steps = self._steps
        steps.factors[:] = path
        self._set_stage(steps, elapsed)
        steps.flags[-2] |= ix.SAMPLED | ix.EXACT
        outcome, row, share, _ = march(
            model.nodes, model.member, self.state, steps, *self._work, self._samples
        )
        self._reached = (row, share)
        return outcome

    def respond(self, factors: np.ndarray, elapsed: int = 0) -> Response:
        """The response to each set of `factors` [set, load] alone, from no load and no history."""
        frame = self.model.frame
        response = Response(np.zeros((len(factors), len(frame.stations.x))), np.zeros(len(factors)))
        together = self.model.path_independent and self.model.nodes.direct_swing >= 0
        for first in range(0, len(factors), _AT_ONCE if together else 1):
            self.restore()
            own = slice(first, first + (_AT_ONCE if together else 1))
            if together:
                steps = self._exposed(np.vstack([0 * factors[:1], factors[own], factors[own][-1:]]))
                self._set_stage(steps, elapsed)
                steps.flags[1:-1] |= ix.SAMPLED
                samples = self.model.new_samples(steps.flags)
                outcome, *_ = march(
                    self.model.nodes, self.model.member, self.state, steps, *self._work, samples
                )
            else:
                outcome = self.load(factors[first], elapsed)
                samples = self._samples
            known = 1.0 if outcome == ix.DONE else np.nan
            response.deflection[own] = known * deflection(frame, samples._asdict(), DOWN)[:-1]
            response.utilisation[own] = known * self._at_places(samples.utilisation[:-1]).max(axis=1)
        return response

    def saved(self) -> ix.State:
        """A copy of the state, for `restore`."""
        return ix.State(*(array.copy() for array in self.state))

    def restore(self, saved: ix.State | None = None) -> None:
        """Go back to a saved state, or to no load and no history."""
        copy_state(saved or self._blank, self.state)
        if saved is None:
            self._joined = not self.model.frame.construction.joining

    def deflection(self, plane: int = DOWN) -> np.ndarray:
        """[station], in mm."""
        return deflection(self.model.frame, self.state._asdict(), plane)

    @property
    def utilisation(self) -> np.ndarray:
        """[point], after the last `load`."""
        return self._at_places(self._samples.utilisation[0])

    @property
    def cracking(self) -> float:
        """The largest tension in a brittle material over its strength, after the last `load`."""
        return float(self._samples.cracking[0])

    def snapshot(self) -> np.ndarray:
        """The nodes after the last `load`, as a run would keep them."""
        return take_snapshot(self.model, self.model.nodes, self.state, self._steps, *self._reached)

    def _at_places(self, utilisation: np.ndarray) -> np.ndarray:
        """Without strengths there are no probes, and it is zero."""
        return utilisation @ self.model.frame.histories.from_probes.T[: utilisation.shape[-1]]

    def _exposed(self, factors: np.ndarray) -> ix.Steps:
        steps = self.model.new_steps(len(factors))
        steps.factors[:] = factors
        air = still_air(self.model, factors)
        # The first run leaves the nodes in row 0's heat, which the second then starts from.
        for rows in (air._replace(**{name: values[[0, 0]] for name, values in air._asdict().items()}), air):
            self._weathering.expose(rows, steps, np.zeros(len(factors)))
        return steps

    def _set_stage(self, steps: ix.Steps, elapsed: int) -> None:
        frame = self.model.frame
        stage = frame.construction.stage(np.array([elapsed]))
        steps.locked[:, : stage.locked.shape[1]] = stage.locked
        steps.locked[:, frame.construction.anchors - frame.loads] = False
        steps.flags[:] = ix.JOINED * stage.joined[0]
        steps.flags[0] = ix.JOINED * self._joined
        self._joined = bool(stage.joined[0])


def unbreakable(model: Model) -> Model:
    """The model with no rupture stresses."""
    return replace(model, nodes=model.nodes._replace(can_rupture=False))


def last_load_as_prop(model: Model) -> Model:
    """A plain member's model, with its last load as its first redundant.

    `StaticMember.impose` then sets how far that load's place moves. States pass between the two models.
    """
    before = model.frame.construction
    construction = replace(before, groups=before.groups - 1, redundants=before.redundants + 1)
    frame = replace(model.frame, loads=construction.loads, construction=construction)
    return replace(model, frame=frame, member=kernel_member(frame, probed=len(model.member.probes) > 0))
