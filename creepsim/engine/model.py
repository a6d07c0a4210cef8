"""Everything about a member that stays the same through a run, and blank arrays for what changes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from creepsim import limits
from creepsim.case.loads import Load
from creepsim.engine.channels import find_channels
from creepsim.engine.member.equations import kernel_member
from creepsim.engine.member.frame import Frame, build_frame
from creepsim.engine.member.stations import place_stations
from creepsim.engine.member.taper import cut_sections
from creepsim.engine.moisture_mesh import wets_alike_left_and_right, wets_alike_up_and_down
from creepsim.engine.nodes import PackedSection, cracks, is_linear_in_time, kernel_nodes
from creepsim.engine.packing import pack_nodes
from creepsim.kernels import law
from creepsim.kernels import layout as ix
from creepsim.kernels.linearisation import Memory
from creepsim.schema import KeyProblem
from creepsim.section.conduction import temperature_rise
from creepsim.section.properties import Section

Work = tuple[ix.NodeWork, ix.Trials, ix.CouplingWork]


@dataclass(frozen=True, eq=False)
class Model:
    """`section` is the case's, and `sections` are those of the member, which differ from it under a taper."""

    section: Section
    sections: tuple[PackedSection, ...]
    frame: Frame
    nodes: ix.Nodes
    member: ix.Member
    heating: np.ndarray  # which of the loads warm the section
    linear: bool  # whether a run's whole history is linear in its loads

    @property
    def path_independent(self) -> bool:
        """Whether the short-term response follows from the loads alone, with no iteration that could fail."""
        laws = {material.law for material in self.section.grid.materials}
        return laws == {"linear"} and not len(self.member.slope_force)

    @cached_property
    def travels(self) -> int:
        """The most sorptive elements of any block."""
        return int(self.nodes.groups["sorptive"].max())

    @cached_property
    def wood_shares(self) -> np.ndarray:
        """Each section's share of the member's wood."""
        grids = [section.grid for section in self.frame.sections]
        areas = np.array([(grid.area * grid.field(lambda material: material.wood)).sum() for grid in grids])
        volumes = areas * np.bincount(self.frame.section_of, self.frame.stations.weights)
        return volumes / (volumes.sum() or math.nan)

    @property
    def blocks(self) -> int:
        """The most blocks in a history."""
        return self.nodes.geometry.shape[1]

    def new_state(self) -> ix.State:
        """No load and no history."""
        frame = self.frame
        histories = len(frame.histories)
        patterns = len(frame.forces)
        lengths = self.nodes.groups["sorptive"] + self.nodes.groups["viscous"]
        of_nodes = np.arange(lengths.shape[1]) < self.nodes.sections["groups"][:, None]
        state = ix.State(
            nodes=ix.zeros(self.blocks, histories, ix.HISTORY_FIELDS + lengths[of_nodes].max(), ix.LANES),
            plastic=ix.zeros(histories, self.blocks, ix.LANES),
            channels=ix.zeros(len(self.sections), patterns, ix.HISTORY_FIELDS + lengths.max(), ix.LANES),
            plane=ix.zeros(histories, ix.COMPONENT_COUNT),
            plane_at_joining=ix.zeros(histories, ix.COMPONENT_COUNT),
            amplitude=ix.zeros(patterns),
            distortion=ix.zeros(len(self.sections), ix.CHANNEL_COUNT, patterns),
            slope=ix.zeros(len(self.member.slope_force)),
        )
        state.slope[:] = self.member.bow[frame.couplings - len(state.slope) : frame.couplings]
        return state

    def new_work(self) -> Work:
        histories = len(self.frame.histories)
        patterns = len(self.frame.forces)
        sections, blocks = self.nodes.parameters.shape[:2]
        step_fields = ix.KELVIN + self.nodes.elements.shape[2] * ix.KELVIN_FIELDS
        couplings = len(self.member.bow)
        components = (histories, ix.COMPONENT_COUNT)
        nodes = ix.NodeWork(
            steps=ix.zeros(2, sections, blocks, step_fields, ix.LANES),
            memory=ix.zeros(ix.TILE, ix.size(Memory), ix.LANES),
            iteration=ix.zeros(sections, blocks, ix.ITERATION_FIELDS + ix.size(law.Moduli), ix.LANES),
            free=ix.zeros(self.blocks, histories, ix.LANES),
            trials=ix.zeros(histories, self.blocks, ix.size(ix.Trial), ix.LANES),
            resultants=ix.zeros(histories, ix.size(ix.Resultants), ix.size(ix.Plane), ix.LANES),
            probe=ix.zeros(self.blocks, ix.LANES),
            channel_free=ix.zeros(sections, patterns, ix.LANES),
            channel_compliance=ix.zeros(sections, ix.LANES),
        )
        trials = ix.Trials(
            amplitude=ix.zeros(patterns),
            plane=ix.zeros(*components),
            force=ix.zeros(*components),
            target=ix.zeros(*components),
            tangent=ix.zeros(*components, ix.COMPONENT_COUNT),
            balance=np.zeros(histories, ix.BALANCE),
        )
        special = {
            "compliance": ix.zeros(patterns, couplings),
            "matrix": ix.zeros(couplings, couplings),
            "unlocked": np.zeros(couplings, np.intp),
        }
        return (
            nodes,
            trials,
            ix.CouplingWork(**{name: ix.zeros(couplings) for name in ix.CouplingWork._fields} | special),
        )

    @property
    def exposure_shape(self) -> tuple[int, ...]:
        """That of one row of `Steps.exposure`."""
        return (*self.nodes.parameters.shape[:2], ix.EXPOSURE_FIELDS + self.travels, ix.LANES)

    def new_steps(self, rows: int) -> ix.Steps:
        """Blank steps."""
        sections, *row = self.exposure_shape
        return ix.Steps(
            duration=np.zeros(rows),
            swing=np.zeros(rows),
            factors=np.zeros((rows, self.frame.loads)),
            flags=np.zeros(rows, np.int64),
            locked=np.zeros((rows, self.frame.couplings), bool),
            exposure=ix.zeros(sections, rows, *row),
            flexibility=ix.zeros(sections, rows, ix.LANES),
        )

    def new_samples(self, flags: np.ndarray) -> ix.Samples:
        """Room for the samples of steps with these flags."""
        count = np.count_nonzero(flags & ix.SAMPLED) + 1
        patterns = len(self.frame.forces)
        return ix.Samples(
            plane=np.zeros((count, len(self.frame.histories), ix.COMPONENT_COUNT)),
            amplitude=np.zeros((count, patterns)),
            distortion=np.zeros((count, len(self.sections), ix.CHANNEL_COUNT, patterns)),
            utilisation=np.zeros((count, len(self.member.probes))),
            cracking=np.zeros(count),
        )


def copy_state(source: ix.State, target: ix.State) -> None:
    for values, array in zip(source, target, strict=True):
        array[...] = values


def build_model(section: Section, groups: Sequence[Sequence[Load]], superpose: bool = False) -> Model:
    """The model of the section's case, with one load factor for each group of loads.

    With `superpose`, a linear member has a history for each force, and none for each place. Its utilisation
    is then known only as the largest of all.
    """
    case = section.case
    member = case.member
    loads = [load for group in groups for load in group]
    stations = place_stations(case)
    sections, section_of = cut_sections(section, stations)
    heating = [
        number for number, group in enumerate(groups) if any(load.type == "temperature" for load in group)
    ]
    rises = [
        np.array([_temperature_rise(each, groups[number]) for number in heating]).reshape(-1, *each.E.shape)
        for each in sections
    ]
    pushed_sideways = any(load.direction == "lateral" for load in loads) or bool(member.lateral_bow)
    halved = case.mesh.symmetry and not pushed_sideways and all(map(_alike_left_and_right, sections, rises))
    by_rows = halved and not heating and not member.second_order
    twisted = any(load.type == "torque" for load in loads)
    packed = tuple(
        PackedSection(
            pack_nodes(each, halved, 2 if not heating and _alike_up_and_down(each) else 1, by_rows),
            find_channels(each, halved, twisted),
            own,
        )
        for each, own in zip(sections, rises, strict=True)
    )
    linear = superpose and not member.second_order and is_linear_in_time(section.grid.materials)
    frame = build_frame(
        section,
        stations,
        groups,
        sideways=not halved,
        second_order=member.second_order,
        superpose=linear and case.mesh.symmetry,
        cuts=(sections, section_of),
    )
    limits.STATE.check(len(frame.histories) * max(each.packing.row.size for each in packed), case.origin)
    try:
        nodes = kernel_nodes(packed, frame.histories.section)
    except KeyProblem as problem:
        raise case.refusal(problem.key, str(problem)) from None
    rated = any(material.bending_strength or cracks(material) for material in section.grid.materials)
    equations = kernel_member(frame, probed=rated)
    return Model(section, packed, frame, nodes, equations, np.array(heating, np.intp), linear)


def _temperature_rise(section: Section, loads: Sequence[Load]) -> np.ndarray:
    faces = [load.face_rises for load in loads if load.type == "temperature"]
    return np.sum([temperature_rise(section.case, section.grid, each) for each in faces], axis=0)


def _alike_left_and_right(section: Section, rises: np.ndarray) -> bool:
    heated_alike = np.allclose(rises, rises[..., ::-1], rtol=0, atol=1e-9)
    alike = section.grid.mirrored and heated_alike and wets_alike_left_and_right(section)
    return alike and not _may_buckle_sideways(section)


def _may_buckle_sideways(section: Section) -> bool:
    """Whether some material resists lateral bending less than bending, in second order.

    A half section has no history of lateral bending, so it could not creep aside.
    """
    if not section.case.member.second_order:
        return False
    grid = section.grid
    excess = (1.001 * section.levers[ix.LATERAL] ** 2 - section.levers[ix.BENDING] ** 2) * grid.area
    return bool((np.bincount(grid.material[grid.solid], excess[grid.solid]) < 0).any())


def _alike_up_and_down(section: Section) -> bool:
    material = section.grid.material
    return (
        not section.case.slip and np.array_equal(material, material[::-1]) and wets_alike_up_and_down(section)
    )
