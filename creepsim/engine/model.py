"""Everything about a member that stays the same through a run, and the arrays that change."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from creepsim import limits
from creepsim.case.loads import Load
from creepsim.engine.member.frame import Frame, build_frame
from creepsim.engine.member.stations import place_stations
from creepsim.engine.nodes import Packing, channel_creep, kernel_nodes, pack_nodes
from creepsim.engine.wetting import kernel_wetting, open_sides, wets_alike_up_and_down
from creepsim.kernels import layout as ix
from creepsim.kernels.lanes import LANES, secluded, zeros
from creepsim.section.conduction import temperature_rise
from creepsim.section.properties import Section


@dataclass(frozen=True, eq=False)
class Model:
    section: Section
    packing: Packing
    frame: Frame
    nodes: ix.Nodes
    member: ix.Member
    channel_shares: np.ndarray  # [channel, y, z] of the flexibility in shear and twist
    channel_sorption: np.ndarray

    @property
    def linear(self) -> bool:
        """Whether short-term responses to the loads add up."""
        laws = {material.law for material in self.section.grid.materials}
        return laws == {"linear"} and not len(self.member.slope_force) and not len(self.nodes.heating)

    def new_wetting(self) -> ix.Wetting:
        return kernel_wetting(self.section, self.packing, self.channel_shares, self.channel_sorption)

    def new_state(self) -> ix.State:
        """No load and no history."""
        sections, blocks, patterns = (
            self.frame.sections,
            len(self.nodes.properties),
            len(self.member.patterns),
        )
        longest = max(ix.SHORTEST_CHAIN, *self.nodes.chain_shapes[:-1, ix.LENGTH])
        arrays = secluded(
            nodes=(sections, blocks, ix.CHAIN_LAG + longest, LANES),
            plastic=(sections, blocks, ix.PLASTIC_VARIABLES, LANES),
            plane=(sections, 3),
            last_step=(sections,),
            amplitude=(patterns,),
            channel_lag=(ix.CREEPING_CHANNELS, patterns, self.member.channel_creep.shape[1]),
            distortion=(ix.CHANNELS, patterns),
            slope=(len(self.member.slope_force),),
        )
        arrays["slope"][:] = self.member.bow[len(self.member.bow) - len(self.member.slope_force) :]
        return ix.State(**arrays)

    def new_work(self) -> ix.Work:
        sections, patterns, couplings = (
            self.frame.sections,
            len(self.member.patterns),
            len(self.member.component),
        )
        arrays = secluded(
            coefficients=(self.packing.distinct, ix.COEFFICIENTS, LANES),
            tile=(ix.TILE_BLOCKS, ix.TILE_COEFFICIENTS, LANES),
            sums=(sections, 3, LANES),
            fading=(len(self.nodes.chains), ix.FADING_COLUMNS, self.nodes.chains.shape[2]),
            chain_sums=(len(self.nodes.chains), ix.CHAIN_SUMS),
            sections=(sections, ix.SECTION_COLUMNS),
            amplitude=(patterns,),
            channels=(ix.CHANNELS, 3),
            free_distortion=(ix.CHANNELS, patterns),
            matrix=(couplings, couplings),
            couplings=(4, couplings),
        )
        return ix.Work(**arrays)

    def new_steps(self, rows: int, moisture: np.ndarray | None = None) -> ix.Steps:
        """Blank steps. `moisture` is room for them that an earlier block has finished with."""
        if moisture is None or len(moisture) < rows:
            moisture = zeros(rows, self.packing.distinct)
        factors, flags = np.zeros((rows, self.frame.loads)), np.zeros(rows, np.int64)
        return ix.Steps(np.zeros((rows, ix.CONDITIONS)), factors, flags, moisture[:rows])

    def new_samples(self, steps: ix.Steps) -> ix.Samples:
        count = np.count_nonzero(steps.flags & ix.SAMPLED) + 1
        sections, patterns = self.frame.sections, len(self.member.patterns)
        shapes = (sections, 3), (patterns,), (ix.CHANNELS, patterns), (sections,)
        return ix.Samples(*(np.zeros((count, *shape)) for shape in shapes))


def copy_state(source: ix.State, target: ix.State, sections: tuple[int, int] | None = None) -> None:
    """Copy all, or a range of sections. What belongs to the whole member goes with the first section."""
    first, last = sections or (0, len(source.plane))
    for name, values, array in zip(ix.State._fields, source, target, strict=True):
        if name in ix.BY_SECTION:
            array[first:last] = values[first:last]
        elif first == 0:
            array[...] = values


def build_model(section: Section, groups: Sequence[Sequence[Load]]) -> Model:
    """The model of the section's case, with one load factor for each group of loads."""
    case, grid = section.case, section.grid
    member, loads = case.member, [load for group in groups for load in group]
    rises = [_temperature_rise(section, group) for group in groups]
    pushed_sideways = any(load.direction == "lateral" for load in loads) or bool(member.lateral_bow)
    symmetric = grid.mirrored and not pushed_sideways and _exposed_alike(section, rises)
    unheated = all(rise is None for rise in rises)
    imaged = (
        unheated and wets_alike_up_and_down(section) and np.array_equal(grid.material, grid.material[::-1])
    )
    packing = pack_nodes(grid, symmetric and case.mesh.symmetry, images=2 if imaged else 1)
    frame = build_frame(
        section, place_stations(case), groups, sideways=not packing.halved, second_order=member.second_order
    )
    limits.STATE.check(frame.sections * packing.row.size, case.origin)
    shares = np.zeros((ix.CREEPING_CHANNELS, *grid.solid.shape))
    shares[ix.SHEAR] = section.shear_shares(0, member.shear)
    if member.second_order or not packing.halved:
        shares[ix.LATERAL_SHEAR] = section.shear_shares(1, member.shear)
    if any(load.type == "torque" for load in loads):
        shares[ix.TWIST] = section.warping.flexibility
    if packing.halved:
        shares = (shares + shares[..., ::-1]) / 2
    creep, sorption = channel_creep(section, shares)
    nodes = kernel_nodes(section, packing, rises, iterate=member.second_order)
    return Model(section, packing, frame, nodes, frame.kernel_member(section, creep), shares, sorption)


def _temperature_rise(section: Section, loads: Sequence[Load]) -> np.ndarray | None:
    heating = [load.face_rises for load in loads if load.type == "temperature"]
    return (
        np.sum([temperature_rise(section.case, section.grid, faces) for faces in heating], 0)
        if heating
        else None
    )


def _exposed_alike(section: Section, rises: list[np.ndarray | None]) -> bool:
    """Whether both halves of the section meet the same air and heat."""
    sides = open_sides(section)
    pairs = ("top", "top"), ("bottom", "bottom"), ("left", "right")
    return all(np.array_equal(sides[one], sides[other][:, ::-1]) for one, other in pairs) and all(
        np.allclose(rise, rise[:, ::-1], rtol=0, atol=1e-9) for rise in rises if rise is not None
    )
