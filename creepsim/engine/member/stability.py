"""Elastic critical loads and modes, from the same patterns that a second-order run uses."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from creepsim.engine.member.displacements import deflection
from creepsim.engine.member.frame import Frame, build_frame
from creepsim.engine.member.statics import DOWN, SIDEWAYS
from creepsim.engine.member.stations import Stations
from creepsim.kernels import layout as ix
from creepsim.section.properties import Section


@dataclass(frozen=True)
class Modes:
    """Rising critical `forces` in N, each the largest compression in the member, and their shapes."""

    forces: np.ndarray
    shapes: np.ndarray  # [mode, DOWN or SIDEWAYS, station], with a largest value of 1
    amplitudes: np.ndarray  # [mode, coupling] that give those shapes

    @property
    def weakest(self) -> np.ndarray:
        """Which modes share the lowest force, as a square section's two do."""
        return self.forces < 1.001 * self.forces[0]


def channel_give(section: Section) -> np.ndarray:
    """[channel]: the elastic flexibility in shear both ways, none in twist, and 1 for the springs."""
    rule = section.case.member.shear
    return np.array([*(section.shear_shares(axis, rule).sum() for axis in (0, 1)), 0.0, 1.0])


def critical_modes(
    section: Section, stations: Stations, axial_force: np.ndarray, stiffening: float = 1.0
) -> Modes:
    """The multiples of an axial force [point], tension positive, at which the straight member is neutral.

    `stiffening` multiplies every E.
    """
    frame = build_frame(section, stations, [], sideways=True, second_order=True)
    member = frame.kernel_member(section, np.zeros((ix.CREEPING_CHANNELS, 1)))
    flexibility, give = np.linalg.inv(stiffening * section.tangent), channel_give(section)
    strains = np.einsum("ij,pjs->pis", flexibility, member.patterns)
    matrix = np.einsum("pis,qis->pq", member.patterns * member.weight, strains)
    matrix += np.einsum("c,cpq->pq", give, member.overlap)
    redundants = len(matrix) - len(member.slope_force)
    # The amplitudes of all couplings under a unit couple on each slope, with the redundants settled.
    settled = -np.linalg.solve(matrix[:redundants, :redundants], matrix[:redundants, redundants:])
    amplitudes = np.vstack([settled, np.eye(len(member.slope_force))])
    softness = amplitudes.T @ matrix @ amplitudes
    springs = -frame.at_slopes(axial_force) * np.tile(frame.slope_length, 2)
    values, couples = _eigenmodes(softness, springs)
    return Modes(-axial_force.min() / values, *_shapes(frame, (amplitudes @ couples).T, strains, give))


def _eigenmodes(softness: np.ndarray, springs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The falling positive μ of S G θ = μ θ, and their couples G θ."""
    half = len(springs) // 2
    coupled = np.abs(softness[:half, half:]).max() > 1e-9 * np.abs(softness).max()
    values, couples = [], []
    # Planes that do not couple are solved apart, or a square section's modes would point anywhere.
    for part in [np.s_[:]] if coupled else [np.s_[:half], np.s_[half:]]:
        sizes, vectors = eigh(softness[part, part])
        root = vectors * np.sqrt(np.maximum(sizes, 0))
        found, shapes = eigh(root.T * springs[part] @ root)
        values.append(found)
        couples.append(np.zeros((len(springs), len(found))))
        couples[-1][part] = springs[part, None] * (root @ shapes)
    every = np.concatenate(values)
    order = np.argsort(-np.round(every / np.abs(every).max(), 10), kind="stable")
    order = order[every[order] > 1e-9 * np.abs(every).max()]
    return every[order], np.hstack(couples)[:, order]


def _shapes(
    frame: Frame, amplitudes: np.ndarray, strains: np.ndarray, give: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The shapes of these amplitudes, and the amplitudes, both scaled to a largest deflection of 1."""
    planes = np.einsum("mp,pis->msi", amplitudes, strains)
    distortion = give[:, None] * amplitudes[:, None, :]
    shapes = np.stack([deflection(frame, planes, distortion, plane) for plane in (DOWN, SIDEWAYS)], axis=1)
    flat = shapes.reshape(len(shapes), 2 * len(frame.stations.x))
    peak = flat[np.arange(len(flat)), np.abs(flat).argmax(axis=1)]
    peak[peak == 0] = 1
    return shapes / peak[:, None, None], amplitudes / peak[:, None]
