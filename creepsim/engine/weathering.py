"""Takes a model's sections through the weather, and so fills in the steps that the march then takes."""

import numpy as np

from creepsim.engine.model import Model
from creepsim.engine.moisture_mesh import MoistureMesh
from creepsim.engine.nodes import PackedSection
from creepsim.kernels import exposure as kernel
from creepsim.kernels import law
from creepsim.kernels import layout as ix
from creepsim.kernels.diffusion import CELL, Cells


class Weathering:
    """`states` hold each section's moisture, which starts as that of the model's section."""

    def __init__(self, model: Model, diffuses: bool) -> None:
        self._model = model
        meshes = [MoistureMesh(each.packing) for each in model.sections]
        self._meshes = [mesh.kernel_mesh() for mesh in meshes]
        self._surroundings = [
            _surroundings(*own, diffuses)
            for own in zip(model.sections, meshes, model.wood_shares, strict=True)
        ]
        self.states = [self._first_state(number, mesh) for number, mesh in enumerate(meshes)]

    def arrays(self) -> dict[str, np.ndarray]:
        """The whole state, by name. Writing into these arrays sets it."""
        return {
            f"section {number} {name}": array
            for number, state in enumerate(self.states)
            for name, array in state._asdict().items()
        }

    def expose(self, air: kernel.Air, steps: ix.Steps, mean_moisture: np.ndarray) -> int:
        """Fill in what of the steps follows the weather, and each row's mean moisture of the wood.

        Returns how many rows come before one that leaves a node no modulus.
        """
        sections = range(len(self.states))
        return min(kernel.expose(*self.arguments(section, air, steps, mean_moisture)) for section in sections)

    def arguments(self, section: int, air: kernel.Air, steps: ix.Steps, mean_moisture: np.ndarray) -> tuple:
        """Those of the kernel, for one section."""
        own = (self._surroundings[section], self._meshes[section], air, self.states[section])
        return (self._model.nodes, section, *own, steps, mean_moisture)

    def _first_state(self, number: int, mesh: MoistureMesh) -> kernel.Moisture:
        model = self._model
        shares = self._surroundings[number].shares
        node = ix.fields_of(law.Parameters, model.nodes.parameters[number, : len(shares)])
        moisture = np.where(
            ix.fields_of(kernel.Shares, shares).wet, model.section.moisture, node.reference_moisture
        )
        exposure = law.first_exposure(node, moisture, model.section.temperature)
        u = law.bound_moisture(node, exposure)
        cells = ix.zeros(ix.size(Cells), *mesh.shape)
        cells[CELL.moisture] = model.section.moisture
        windows = tuple(law.Window(low=u, high=u, travel=0.0)) * model.travels
        return kernel.Moisture(cells, np.ones(1), ix.stacked((*exposure, *windows)))


def _surroundings(
    packed: PackedSection, mesh: MoistureMesh, share: float, diffuses: bool
) -> kernel.Surroundings:
    """`share` is the section's of the member's wood."""
    packing = packed.packing
    channels = packed.channels
    section = packing.section
    wood = section.grid.field(lambda material: material.wood)
    wood_area = packing.gather_distinct(wood * section.grid.area)
    own = kernel.Shares(
        wet=packing.pack(wood)[: packing.distinct], wood=share * wood_area / (wood_area.sum() or 1.0)
    )
    shares = ix.zeros(packing.distinct + 1, len(own), ix.LANES)
    shares[:-1] = ix.stacked(own)
    ix.fields_of(kernel.Shares, shares[-1]).wet[: ix.CHANNEL_COUNT] = 1.0
    rise = ix.zeros(packing.distinct + 1, len(packed.rises), ix.LANES)
    for load, field in enumerate(packed.rises):
        rise[:-1, load] = packing.pack(field)
        rise[-1, load] = np.tile((channels.mean_shares * field).sum(axis=(1, 2)), 2)
    terms = ix.zeros(ix.size(kernel.Summed), packing.distinct + 1, ix.LANES)
    return kernel.Surroundings(mesh.cell_of_node, shares, _weights(packed), terms, rise, diffuses)


def _weights(packed: PackedSection) -> np.ndarray:
    """`Surroundings.weights`. A channel's sums go to its lane for the wood."""
    packing = packed.packing
    channels = packed.channels
    flexibility = channels.shares * packing.section.factor
    shares = np.array(kernel.Summed(channels.mean_shares, channels.travel_shares, flexibility))
    used = np.flatnonzero(shares.any(axis=(0, 2, 3)))
    weights = ix.zeros(len(shares), len(used), packing.distinct + 1, ix.LANES)
    for number, channel in enumerate(used):
        weights[:, number, :-1] = [packing.gather_distinct(field) for field in shares[:, channel]]
        weights[:, number, -1, channel] = 1.0
    return weights


def still_air(model: Model, factors: np.ndarray) -> kernel.Air:
    """Steps of no length in the starting state, under these load factors [row, load]."""
    rows = len(factors)
    return kernel.Air(
        duration=np.zeros(rows),
        temperature=np.full(rows, model.section.temperature),
        bulge=np.zeros(rows),
        moisture=np.full(rows, model.section.moisture),
        heating=np.ascontiguousarray(factors[:, model.heating]),
        shrinkage=np.zeros((rows, model.nodes.groups["shrinkage"].max() + 1)),
        kept=np.ones(rows, bool),
    )
