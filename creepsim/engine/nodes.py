"""The sections' nodes as the kernels take them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from creepsim.engine.channels import Channels
from creepsim.engine.packing import Packing
from creepsim.kernels import law
from creepsim.kernels import layout as ix
from creepsim.materials.material import Material
from creepsim.section.node import SHORT_TERM_LAWS, is_linear, node_parameters, reference_compliance

# A direct step leaves at most this share of a node's change of stress out of balance, until the next step.
_DIRECT_SHARE = 4e-3
# A material other than wood cracks if its tensile strength is under this share of its compressive one.
_BRITTLE = 0.3


@dataclass(frozen=True, eq=False)
class PackedSection:
    """One section of a model. `rises` [temperature load, y, z] are in K."""

    packing: Packing
    channels: Channels
    rises: np.ndarray


def _as_given(material: Material) -> Material:
    return material


def kernel_nodes(
    sections: Sequence[PackedSection],
    histories: np.ndarray,
    scatter: Callable[[Material], Material] = _as_given,
) -> ix.Nodes:
    """`histories` gives each history's section, and `scatter` may change the amount of a material's creep."""
    first = sections[0].packing
    materials = [scatter(material) for material in first.section.grid.materials]
    channel_elements = [each.channels.elements(scatter) for each in sections]
    own_elements = [_elements(material) for material in materials]
    longest = max(len(sorptive) + len(viscous) for sorptive, viscous in (*channel_elements, *own_elements))
    most_blocks = max(each.packing.distinct for each in sections) + 1
    shape = (len(sections), most_blocks)
    groups = np.zeros((len(sections), max(len(each.packing.groups) for each in sections) + 1), ix.GROUP)
    can_rupture = any(material.can_rupture for material in materials)
    nodes = ix.Nodes(
        sections=np.zeros(len(sections), ix.SECTION),
        groups=groups,
        geometry=ix.zeros(
            len(sections), max(len(each.packing.row) for each in sections), ix.size(ix.Geometry), ix.LANES
        ),
        parameters=ix.zeros(*shape, ix.size(law.Parameters), ix.LANES),
        first_alike=np.zeros(shape, np.intp),
        elements=ix.zeros(*groups.shape, longest, ix.ELEMENT_FIELDS, ix.LANES),
        strengths=ix.zeros(*shape, ix.size(ix.Strengths), ix.LANES),
        direct_swing=-1.0 if first.section.case.member.second_order else _direct_swing(materials),
        halved=first.halved,
        can_rupture=can_rupture,
    )
    parameters = np.array([node_parameters(material, first.section.temperature) for material in materials])
    strengths = np.array([_strengths(material) for material in materials])
    for number, each in enumerate(sections):
        packing = each.packing
        section = packing.section
        count = packing.distinct
        span = np.searchsorted(histories, [number, number + 1])
        nodes.sections[number] = (len(packing.groups), count, packing.images, *span)
        nodes.geometry[number, : len(packing.row)] = ix.stacked(
            ix.Geometry(
                area=packing.gather(section.grid.area),
                lever=packing.pack(section.levers[ix.BENDING]),
                lateral_lever=packing.pack(section.levers[ix.LATERAL]),
            )
        )
        nodes.parameters[number, :count] = parameters[packing.owner].swapaxes(1, 2)
        nodes.parameters[number, count] = each.channels.parameters(scatter)
        nodes.strengths[number, :count] = strengths[packing.owner].swapaxes(1, 2)
        for index, group in enumerate(packing.groups):
            material = materials[group.material]
            record = _add_group(nodes, number, index, (group.first, group.last), own_elements[group.material])
            record["law"] = SHORT_TERM_LAWS[material.law]
            record["shrinkage"] = shrinkage_column(group.material, group.upper)
            record["upper"] = group.upper
            record["uniform"] = not (material.wood and material.creep["creep_moisture"]) and not (
                len(each.rises) and material.creep["creep_activation"]
            )
        _add_group(nodes, number, len(packing.groups), (count, count + 1), channel_elements[number])
    return with_parameters(nodes, nodes.parameters)


def with_parameters(nodes: ix.Nodes, parameters: np.ndarray) -> ix.Nodes:
    """The nodes with these `Nodes.parameters`, and with the blocks that they make alike."""
    first_alike = np.zeros_like(nodes.first_alike)
    for own, blocks in zip(first_alike, parameters, strict=True):
        seen: dict[bytes, int] = {}
        own[:] = [seen.setdefault(block.tobytes(), number) for number, block in enumerate(blocks)]
    return nodes._replace(parameters=parameters, first_alike=first_alike)


def shrinkage_column(material: int, upper: bool) -> int:
    """Where `Air.shrinkage` has a material on one side of the slip plane. Column 0 is always zero."""
    return 1 + 2 * material + upper


def _add_group(
    nodes: ix.Nodes,
    section: int,
    index: int,
    blocks: tuple[int, int],
    elements: tuple[np.ndarray, np.ndarray],
) -> np.void:
    sorptive, viscous = elements
    nodes.elements[section, index, : len(sorptive) + len(viscous)] = np.concatenate(elements)
    record = nodes.groups[section, index]
    record["number"] = index
    record["first"], record["last"] = blocks
    record["sorptive"] = len(sorptive)
    record["viscous"] = len(viscous)
    return record


def _elements(material: Material) -> tuple[np.ndarray, np.ndarray]:
    """The sorptive and the viscous elements, each [element, law.Element, 1]."""
    creep = material.creep
    sorbs = material.wood and any(element.tension or element.compression for element in creep.sorption)
    sorptive, viscous = (
        np.array([law.Element(**element._asdict()) for element in own]).reshape(-1, ix.ELEMENT_FIELDS, 1)
        for own in (creep.sorption if sorbs else (), creep.chain)
    )
    return sorptive, viscous


def is_linear_in_time(materials: Sequence[Material], **changes: float) -> bool:
    """Whether their whole history is linear in stress, with these changes to the law's parameters."""
    if not all(each.law == "linear" and each.creep.symmetric and not each.can_rupture for each in materials):
        return False
    by_set = {(material.wood, material.creep): material for material in materials}
    nodes = (node_parameters(material, law.STANDARD_TEMPERATURE) for material in by_set.values())
    return all(is_linear(node._replace(**changes)) for node in nodes)


def _direct_swing(materials: Sequence[Material]) -> float:
    if not is_linear_in_time(materials, irrecoverable=0.0):
        return -1.0
    per_swing = max(
        each.creep["irrecoverable"] * reference_compliance(each) * each.E / 2 for each in materials
    )
    return _DIRECT_SHARE / max(per_swing, 1e-12)


def cracks(material: Material) -> bool:
    """Whether it is far weaker in tension than in compression, as concrete is."""
    tensile = material.tensile_strength
    return (
        not material.wood
        and tensile is not None
        and tensile < _BRITTLE * (material.compressive_strength or 0)
    )


def _strengths(material: Material) -> ix.Strengths:
    def reciprocal(strength: float | None) -> float:
        """Zero leaves a node out of the utilisation."""
        return 1 / (strength * material.strength_factor) if strength and material.bending_strength else 0.0

    tensile = reciprocal(material.tensile_strength)
    compressive = reciprocal(material.compressive_strength)
    return ix.Strengths(
        tensile_rupture=1 / material.rupture_stress[0],
        compressive_rupture=1 / material.rupture_stress[1],
        tensile=tensile,
        compressive=compressive,
        bending=reciprocal(material.bending_strength),
        whole_tensile=0.0 if material.wood else tensile,
        whole_compressive=0.0 if material.wood else compressive,
        cracking=1 / material.tensile_strength if material.tensile_strength and cracks(material) else 0.0,
    )
