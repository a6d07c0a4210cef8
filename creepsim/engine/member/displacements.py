"""Displacements from the strains of the histories.

`samples` is anything with the fields `plane`, `amplitude` and `distortion`, such as a run's records. Its
leading dimensions are kept.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from creepsim.engine.member.frame import Frame
from creepsim.engine.member.statics import (
    ALONG,
    DOWN,
    SHEAR_FORCE,
    SIDEWAYS,
    TORQUE,
    TWISTING,
    axis_places,
    clamps,
    main_hold,
)
from creepsim.kernels import layout as ix


def deflection(frame: Frame, samples: Any, plane: int) -> np.ndarray:
    """[..., station] in mm, DOWN or SIDEWAYS."""
    return np.tensordot(_bending_causes(samples, plane), _bending_shapes(frame, plane)[0], 1)


def sampled_deflections(frame: Frame, samples: Any) -> np.ndarray:
    """[DOWN or SIDEWAYS, ..., station] in mm."""
    return np.array([deflection(frame, samples, plane) for plane in (DOWN, SIDEWAYS)])


def _bending_causes(samples: Any, plane: int) -> np.ndarray:
    """[..., cause]: each history's curvature, each distortion and each amplitude."""
    causes = [samples["plane"][..., ix.BENDING + plane], _distortions(samples, plane), samples["amplitude"]]
    return np.concatenate(causes, axis=-1)


@lru_cache(maxsize=8)
def _bending_shapes(frame: Frame, plane: int) -> tuple[np.ndarray, np.ndarray]:
    """The deflection w and the rotation φ, each [cause, station], under a unit of each cause.

    It is Timoshenko's, w′ = φ + γ and φ′ = −κ, placed on the supports.
    """
    stations = frame.stations
    curvature = frame.histories.weights.T
    bent = stations.integral(curvature)
    sheared = _channel_shapes(frame, SHEAR_FORCE + plane)
    moved = frame.movements[:, plane]
    shapes = np.vstack(
        [-stations.second_integral(curvature, bent), sheared, np.zeros((len(moved), len(stations.x)))]
    )
    rotation = np.vstack([-bent, np.zeros((len(shapes) - len(bent), len(stations.x)))])
    sunk = np.vstack([np.zeros((len(shapes) - len(moved), moved.shape[1])), moved])
    held = [stations.nearest(support.at) for support in frame.case.member.supports]
    fixed = [stations.nearest(support.at) for support in clamps(frame.case)]
    length = stations.x[-1]
    rigid = np.array([np.ones_like(stations.x), stations.x / length])
    conditions = np.hstack([rigid[:, held], np.tile([[0.0], [1.0]], len(fixed))])
    misses = np.hstack([sunk - shapes[:, held], -length * rotation[:, fixed]])
    placing = misses @ np.linalg.pinv(conditions)
    shapes += placing @ rigid
    shapes[:, held] = sunk
    return shapes, rotation + placing[:, 1:] / length


def _distortions(samples: Any, channel: int) -> np.ndarray:
    """[..., section and pattern]"""
    values = samples["distortion"][..., channel, :]
    return values.reshape(*values.shape[:-2], values.shape[-2] * values.shape[-1])


def _channel_shapes(frame: Frame, force: int) -> np.ndarray:
    """[section and pattern, station]: ∫ of each pattern's force, over each section's points."""
    inside = frame.section_of == np.arange(len(frame.sections))[:, None]
    return frame.stations.integral(inside[:, None] * frame.forces[:, force]).reshape(
        -1, len(frame.stations.x)
    )


def twist(frame: Frame, samples: Any) -> np.ndarray:
    """[..., station] in radians."""
    member = frame.case.member
    shapes = _channel_shapes(frame, TORQUE)
    held = frame.stations.nearest(member.supports[0].at)
    turned = samples["amplitude"] @ frame.movements[:, TWISTING, 0] / member.length
    return _distortions(samples, ix.TWIST) @ (shapes - shapes[:, [held]]) + turned[..., None]


def axial_displacement(frame: Frame, samples: Any) -> np.ndarray:
    """[..., station] in mm along x, of the axis."""
    member = frame.case.member
    stations = frame.stations
    hold = main_hold(frame.case)
    strains = frame.histories.weights.T
    along = samples["plane"][..., ix.AXIAL] @ stations.integral(strains)
    if member.taper:
        # Where the axis rises, the sections' rotation carries it along x by ∫φ dy = φ y + ∫κ y dx.
        height = axis_places(frame.sections, frame.section_of)[DOWN]
        along += _bending_causes(samples, DOWN) @ _bending_shapes(frame, DOWN)[1] * height[stations.shown]
        along += samples["plane"][..., ix.BENDING] @ stations.integral(strains * height)
    moved = samples["amplitude"] @ frame.movements[:, ALONG, member.supports.index(hold)]
    return along + (moved - along[..., stations.nearest(hold.at)])[..., None]


def elongation(frame: Frame, samples: Any) -> np.ndarray:
    """The integral of the axis strain, in mm."""
    return samples["plane"][..., ix.AXIAL] @ (frame.stations.weights @ frame.histories.weights)


def slip(frame: Frame, samples: Any) -> np.ndarray:
    """[..., station] in mm: how far the side above the slip plane has moved along x, past the side below."""
    stations = frame.stations
    strain = frame.histories.weights.T
    shapes = stations.integral(strain)
    if clamped := clamps(frame.case):
        offset = shapes[:, [stations.nearest(clamped[0].at)]]
    else:
        # Nothing else holds that side, so the connection's force adds up to nothing, and so does its slip.
        offset = stations.second_integral(strain, shapes)[:, -1:] / stations.x[-1]
    return samples["plane"][..., ix.SLIP] @ (shapes - offset)


def largest(values: np.ndarray) -> np.ndarray:
    """The value that is largest in size along the last dimension, with its sign."""
    return np.take_along_axis(values, np.abs(values).argmax(axis=-1)[..., None], axis=-1)[..., 0]
