"""One creep run: its state, and the march of that state from leg to leg."""

from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from creepsim.engine.batches import Batches
from creepsim.engine.concrete import with_code_concrete
from creepsim.engine.course import Course, Passage, Records
from creepsim.engine.inputs import Inputs
from creepsim.engine.model import Model, build_model
from creepsim.engine.nodes import kernel_nodes, with_parameters
from creepsim.engine.records import MOTION, sample_type
from creepsim.engine.sampling import Sampling
from creepsim.engine.schedule import Schedule
from creepsim.engine.shared_batches import SharedBatches
from creepsim.engine.threads import run_jobs
from creepsim.kernels import law
from creepsim.kernels import layout as ix
from creepsim.materials.creep import Z_95, lognormal
from creepsim.materials.material import Material
from creepsim.section.conduction import notional_size
from creepsim.section.grid import COARSE, FINE, build_grid
from creepsim.section.properties import Section


class Run:
    """With `ranged`, and a creep set that scatters, two more courses give the 5 to 95 % range.

    `snapshots` are kept beyond those of the case, and `divisor` shortens every step. With `shared` batches
    that fit, it finds no moisture of its own.
    """

    def __init__(
        self,
        inputs: Inputs,
        *,
        ranged: bool = False,
        snapshots: tuple[int, ...] = (),
        divisor: int = 1,
        shared: SharedBatches | None = None,
    ) -> None:
        case = inputs.case
        self.inputs = inputs
        self._shared = shared
        self.sampling = Sampling(case, snapshots)
        grid = with_code_concrete(build_grid(case, COARSE if inputs.coarse else FINE), inputs)
        section = Section(case, grid, *inputs.driver.start)
        self.model: Model = build_model(section, [action.loads for action in inputs.actions], superpose=True)
        self.schedule = Schedule(
            inputs,
            self.sampling,
            changes=tuple(self.model.frame.construction.changes.tolist()),
            divisor=divisor,
            notional_size=min(map(_wood_size, self.model.frame.sections)),
            linear=self.model.linear,
        )
        self.schedule.check_limits()
        self.ranged = ranged and any(material.creep["creep_cov"] for material in grid.materials)
        # Moisture runs ahead, so the state that belongs to `reached` is kept apart. Empty means the start.
        self.moisture: dict[str, np.ndarray] = {}

    @cached_property
    def courses(self) -> list[Course]:
        """The prediction, and then the low and the high end of the range."""
        model = self.model
        courses = [Course(self._joined(model.nodes), model.member, model.new_state(), model.new_work())]
        unprobed = model.member._replace(probes=model.member.probes[:0])
        for deviate in (-Z_95, Z_95) if self.ranged else ():
            nodes = kernel_nodes(
                model.sections, model.frame.histories.section, partial(_scattered, deviate=deviate)
            )
            courses.append(Course(self._joined(nodes), unprobed, model.new_state(), model.new_work()))
        return courses

    @property
    def reached(self) -> int:
        """The elapsed second that the state is at."""
        return self.courses[0].reached

    @property
    def outcome(self) -> int:
        return self.courses[0].outcome

    @property
    def finished(self) -> bool:
        return self.reached >= self.schedule.duration or self.outcome != ix.DONE

    def legs(self, threads: int) -> Generator[Records, None, None]:
        """March to the end, yielding each leg's samples and snapshots. One may stop after any of them.

        The courses, and the making of the next batch, are jobs that may run side by side.
        """
        if self.finished:
            return
        source: Batches | SharedBatches
        if self._shared and self._shared.fits(self.model):
            source = replace(self._shared, model=self.model)
        else:
            source = Batches(self.model, self.schedule, alive=min(threads, 2))
        live = source.moisture()
        for name, values in self.moisture.items():
            live[name][...] = values
        batches = source.following(self.reached)
        batch = next(batches)
        with ThreadPoolExecutor(max(1, threads - 1), "creepsim") as pool:
            while not self.finished:
                leg = batch.leg
                passages = [Passage(self.model, each, leg, each is self.courses[0]) for each in self.courses]
                while self.outcome == ix.DONE and self.reached < leg.end:
                    # A run that fails within a leg never goes on, so it needs no moisture.
                    if batch.ends_leg:
                        self.moisture = {name: values.copy() for name, values in live.items()}
                    marches = [partial(passage.take, batch) for passage in passages]
                    batch = run_jobs(pool, threads, [*marches, partial(next, batches, None)])[-1]
                yield self._gathered(passages)

    def _joined(self, nodes: ix.Nodes) -> ix.Nodes:
        """The nodes, with any that join later free of thermal strain at that time."""
        joining = np.array([self.model.frame.construction.joining])
        if not joining[0]:
            return nodes
        air = self.inputs.weather.at(joining, True)[0][0]
        heating = np.array(
            [self.inputs.actions[load].factor(joining, True)[0] for load in self.model.heating]
        )
        parameters = ix.zeros(*nodes.parameters.shape)
        parameters[...] = nodes.parameters
        for own, section in zip(parameters, self.model.sections, strict=True):
            packing = section.packing
            start = ix.fields_of(law.Parameters, own[: packing.distinct]).start_temperature
            upper = packing.pack(packing.section.above_slip)
            start[upper] = air + packing.pack(np.tensordot(heating, section.rises, 1))[upper]
        return with_parameters(nodes, parameters)

    def _gathered(self, passages: list[Passage]) -> Records:
        """The prediction's records, with the motion of the other courses for as long as both last."""
        prediction, *ends = passages
        samples = prediction.records(sample_type(self.model, self.ranged))
        for end, passage in enumerate(ends):
            count = min(prediction.regular, passage.regular)
            for name in MOTION:
                samples["range"][name][:count, end] = passage.motion(name)[:count]
                samples["range"][name][count:, end] = np.nan
        return samples, prediction.snapshots


def _wood_size(section: Section) -> float:
    wood = section.grid.field(lambda material: material.wood) > 0
    return notional_size(section.grid, wood, section.case.moisture.sealed)


def _scattered(material: Material, deviate: float) -> Material:
    return replace(
        material, creep=material.creep.scaled(float(lognormal(material.creep["creep_cov"], deviate)))
    )
