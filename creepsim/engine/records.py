"""What a run keeps as it goes: compact samples of the member, and snapshots of every node."""

from typing import Any

import numpy as np

from creepsim.engine.model import Model
from creepsim.kernels import law
from creepsim.kernels import layout as ix

STRAIN_PARTS = ("elastic", "plastic", *law.Parts._fields)
# The fields of `Samples` from which all displacements and forces follow.
MOTION = ("plane", "amplitude", "distortion")


def sample_type(model: Model, ranged: bool) -> np.dtype:
    """`elapsed` is in seconds.

    `range` holds the motion of the runs at the low and the high end of the range.
    """
    patterns = len(model.frame.forces)
    shapes = (
        (len(model.frame.histories), ix.COMPONENT_COUNT),
        (patterns,),
        (len(model.sections), ix.CHANNEL_COUNT, patterns),
    )
    motion = [(name, "<f8", shape) for name, shape in zip(MOTION, shapes, strict=True)]
    numbers = [(name, "<f8") for name in ("temperature", "humidity", "moisture", "utilisation", "cracking")]
    fields: list[Any] = [("elapsed", "<i8"), *numbers, *motion, *[("range", motion, (2,))] * ranged]
    return np.dtype(fields)


def snapshot_type(model: Model) -> np.dtype:
    lanes = (model.blocks, ix.LANES)
    fields = [
        (name, "<f8", (len(model.frame.histories), *lanes)) for name in ("stress", "strain", *STRAIN_PARTS)
    ]
    return np.dtype([("elapsed", "<i8"), ("moisture", "<f8", (len(model.sections), *lanes)), *fields])


def between(values: np.ndarray, row: int, share: float) -> np.ndarray:
    """A value at `share` of the step that ends in `row`."""
    return values[row] - (1 - share) * (values[row] - values[row - 1]) if share else values[row - 1]


def take_snapshot(
    model: Model, nodes: ix.Nodes, state: ix.State, steps: ix.Steps, row: int, share: float
) -> np.ndarray:
    """One record of the closed state, at `share` of step `row`. Its `elapsed` is left to the caller."""
    record = np.zeros(1, snapshot_type(model))
    joined = steps.flags[row if share else row - 1] & ix.JOINED
    for section, shape in enumerate(nodes.sections):
        histories = slice(shape["first_history"], shape["last_history"])
        exposures = between(steps.exposure[section], row, share)
        for group in nodes.groups[section, : shape["groups"]]:
            blocks = np.arange(group["first"], group["last"])
            exposure = ix.fields_of(law.Exposure, exposures[blocks])
            for own in blocks + shape["blocks"] * np.arange(shape["images"])[:, None]:
                record["moisture"][0, section, own] = exposure.moisture
                if group["upper"] and not joined:
                    continue
                plane = state.plane[histories, : ix.SLIP]
                if group["upper"]:
                    plane = plane - state.plane_at_joining[histories, : ix.SLIP]
                    plane[:, ix.AXIAL] += state.plane[histories, ix.SLIP]
                geometry = ix.fields_of(ix.Geometry, nodes.geometry[section, own])
                levers = np.array([np.ones_like(geometry.lever), geometry.lever, geometry.lateral_lever])
                node = ix.fields_of(law.Parameters, nodes.parameters[section, blocks])
                closed = state.nodes[own, histories].swapaxes(0, 1)
                values = _decode(node, exposure, nodes.elements[section, group["number"]], group, closed)
                values |= {"strain": np.tensordot(plane, levers, 1), "plastic": state.plastic[histories, own]}
                for name, field in values.items():
                    record[name][0][histories, own] = field
    return record


def _decode(
    node: law.Parameters, exposure: law.Exposure, elements: np.ndarray, group: Any, histories: np.ndarray
) -> dict[str, np.ndarray]:
    """The stress and strain parts [history, block, lane] of some blocks of a group."""
    history = ix.fields_of(law.History, histories)
    creep = [
        law.kelvin_creep(
            ix.fields_of(law.Element, elements[n]), histories[:, :, ix.HISTORY_FIELDS + n], history.stress
        )
        for n in range(group["sorptive"] + group["viscous"])
    ]
    parts = law.strain_parts(
        node, exposure, history, sum(creep[group["sorptive"] :]), sum(creep[: group["sorptive"]])
    )
    elastic = history.stress / (node.E * law.softening(node, exposure))
    return {"stress": history.stress, "elastic": elastic, **parts._asdict()}
