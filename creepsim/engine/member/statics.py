"""Section forces in equilibrium: those of loads, of redundant reactions and of couples on the slope.

A pattern is one flat array: six forces at every point and just beyond the right end, then each support's
upward and lateral reaction. It is summed from the left, so it is balanced when it vanishes beyond the end.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import null_space

from creepsim.case.case import Case
from creepsim.case.loads import Load
from creepsim.case.member import SAME_PLACE
from creepsim.engine.member.stations import Stations
from creepsim.kernels.layout import AXIAL, BENDING, LATERAL
from creepsim.section.grid import Grid
from creepsim.section.outline import middles
from creepsim.section.stiffness import GRAVITY

# The first three forces are the kernels' components. Then come their channels: shear both ways, and twist.
SHEAR_FORCE, TORQUE = 3, 5
FORCES = 6
DOWN, SIDEWAYS = 0, 1


@dataclass(frozen=True, eq=False)
class Statics:
    case: Case
    stations: Stations

    def blank(self) -> np.ndarray:
        return np.zeros(FORCES * (len(self.stations.points) + 1) + 2 * len(self.case.member.supports))

    def forces(self, patterns: np.ndarray) -> np.ndarray:
        """A view [..., force, point]; the last point lies beyond the end."""
        count = len(self.stations.points) + 1
        return patterns[..., : FORCES * count].reshape(*patterns.shape[:-1], FORCES, count)

    def reactions(self, patterns: np.ndarray) -> np.ndarray:
        """A view [..., DOWN or SIDEWAYS, support]."""
        count = len(self.case.member.supports)
        return patterns[..., -2 * count :].reshape(*patterns.shape[:-1], 2, count)

    @cached_property
    def scale(self) -> np.ndarray:
        """What makes every entry of a pattern a force, so that they can be compared."""
        scale = self.blank() + 1
        self.forces(scale)[[BENDING, LATERAL, TORQUE]] = 1 / self.case.member.length
        return scale

    def of_loads(self, loads: Iterable[Load], grid: Grid) -> np.ndarray:
        """The balanced pattern of loads that act together."""
        pattern = self.blank()
        for load in loads:
            if load.type != "temperature":
                self._add_load(self.forces(pattern), load, grid)
        return self._balanced(pattern)

    def redundants(self, force: int) -> np.ndarray:
        """The reactions that balance each other, in AXIAL, BENDING, LATERAL or TORQUE."""
        restraints, beyond = self._restraints[force]
        return null_space(beyond).T @ restraints

    def slopes(self, plane: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Unit couples that measure the slope at Gauss points; those points; and their weights.

        A couple is spread over its segment as the point's Lagrange polynomial. The slope is smooth there, so
        a few points a segment do for any number of stations.
        """
        stations, patterns, places, lengths = self.stations, [], [], []
        for segment, intervals in enumerate(stations.intervals):
            middle, half = middles(stations.breaks)[segment], np.diff(stations.breaks)[segment] / 2
            roots, weights = legendre.leggauss(min(intervals, 5 if intervals <= 16 else 8))
            shapes = np.linalg.inv(legendre.legvander(roots, len(roots) - 1)) / weights
            local = np.clip((self._places - middle) / half, -1, 1)
            inside = np.r_[stations.segment == segment, False]
            for shape in shapes.T:
                pattern = self.blank()
                self.forces(pattern)[BENDING + plane] = legendre.legval(
                    local, legendre.legint(shape, lbnd=-1)
                )
                self.forces(pattern)[SHEAR_FORCE + plane] = inside * legendre.legval(local, shape) / half
                patterns.append(self._balanced(pattern))
            places.append(middle + half * roots)
            lengths.append(half * weights)
        return np.array(patterns), np.concatenate(places), np.concatenate(lengths)

    def mirrored(self, patterns: np.ndarray) -> np.ndarray | None:
        """The patterns seen from the other end, or None if stations and supports do not look the same."""
        member, points = self.case.member, self.stations.points
        tolerance = 10 * SAME_PLACE * member.length
        order = np.argsort([support.at for support in member.supports])
        for left, right in zip(order, order[::-1], strict=True):
            one, other = member.supports[left], member.supports[right]
            if one.stiffness != other.stiffness or abs(one.at + other.at - member.length) > tolerance:
                return None
        if np.abs(points + points[::-1] - member.length).max() > tolerance:
            return None
        result = np.zeros_like(patterns)
        self.forces(result)[..., :-1] = self.forces(patterns)[..., -2::-1]
        self.forces(result)[..., SHEAR_FORCE:, :] *= -1
        self.reactions(result)[..., order] = self.reactions(patterns)[..., order[::-1]]
        return result

    @cached_property
    def _places(self) -> np.ndarray:
        return np.r_[self.stations.points, self.case.member.length]

    def _bracket(self, position: float, power: int) -> np.ndarray:
        """Macaulay's ⟨x − a⟩ⁿ/n!. A point on `position` counts if its segment lies to the right."""
        breaks = self.stations.breaks
        start = int(np.argmin(np.abs(breaks - position)))
        right = np.r_[self.stations.segment >= start, True]
        return right * (self._places - breaks[start]) ** power / math.factorial(power)

    def _shape(self, extent: tuple[float, ...], power: int) -> np.ndarray:
        """The `power`-th integral of the step from a unit load at one place, or per mm between two."""
        if len(extent) == 1:
            return self._bracket(extent[0], power)
        return self._bracket(extent[0], power + 1) - self._bracket(extent[1], power + 1)

    def _add_load(self, forces: np.ndarray, load: Load, grid: Grid) -> None:
        member, plane = self.case.member, SIDEWAYS if load.direction == "lateral" else DOWN
        size = self._self_weight(grid) if load.type == "self_weight" else load.magnitude
        extent: tuple[float, ...] = load.over or (0.0, member.length)
        if load.over and not load.per_length:
            size /= extent[1] - extent[0]
        elif not load.per_length:
            extent = (self._free_end(load) if load.at is None else load.at,)
        if load.type == "axial":
            # Tension pulls away from the support that holds the axis, on either side of it.
            hold = member.axial_holds[0]
            left, right = tuple(min(x, hold) for x in extent), tuple(max(x, hold) for x in extent)
            forces[AXIAL] += size * (self._shape(left, 0) - self._shape(right, 0))
        elif load.type == "torque":
            forces[TORQUE] -= size * self._shape(extent, 0)
        elif load.type == "moment":
            forces[BENDING + plane] += size * self._shape(extent, 0)
        else:
            forces[SHEAR_FORCE + plane] -= size * self._shape(extent, 0)
            forces[BENDING + plane] -= size * self._shape(extent, 1)

    def _self_weight(self, grid: Grid) -> float:
        density = grid.field(lambda material: self.case.need(material, "density", "self-weight"))
        return float((density * grid.area).sum()) * GRAVITY * 1e-9

    def _free_end(self, load: Load) -> float:
        member = self.case.member
        ends = (member.length, 0.0) if member.axial_holds[0] <= member.length / 2 else (0.0, member.length)
        if any(abs(hold - ends[0]) <= SAME_PLACE * member.length for hold in member.axial_holds):
            raise self.case.refusal(
                f"loads.{self.case.loads.index(load)}.at",
                "is missing, and the member has no free end: a support there would take the whole load.",
            )
        return ends[0]

    @cached_property
    def _restraints(self) -> dict[int, tuple[np.ndarray, np.ndarray]]:
        """For each force: the patterns of unit reactions, and what they leave beyond the end."""
        member = self.case.member
        found: dict[int, list[np.ndarray]] = {force: [] for force in (AXIAL, BENDING, LATERAL, TORQUE)}

        def restrain(force: int, values: np.ndarray) -> np.ndarray:
            found[force].append(pattern := self.blank())
            self.forces(pattern)[force] = values
            return pattern

        for position in member.axial_holds:
            restrain(AXIAL, self._bracket(position, 0))
        for number, support in enumerate(member.supports):
            step = self._bracket(support.at, 0)
            restrain(TORQUE, member.length * step)
            for plane in (DOWN, SIDEWAYS):
                pattern = restrain(BENDING + plane, self._bracket(support.at, 1))
                self.forces(pattern)[SHEAR_FORCE + plane] = step
                self.reactions(pattern)[plane, number] = 1
                if support.type == "fixed":
                    restrain(BENDING + plane, member.length * step)
        return {force: (np.array(rows), self._beyond(np.array(rows)).T) for force, rows in found.items()}

    def _beyond(self, patterns: np.ndarray) -> np.ndarray:
        return self.forces(patterns * self.scale)[..., -1]

    @cached_property
    def _balancing(self) -> np.ndarray:
        return sum(np.linalg.pinv(beyond).T @ restraints for restraints, beyond in self._restraints.values())  # type: ignore[return-value]

    def _balanced(self, pattern: np.ndarray) -> np.ndarray:
        result = pattern - self._beyond(pattern) @ self._balancing
        # A moment at a pin is zero, and not the rounding of a sum.
        result[np.abs(result * self.scale) < 1e-13 * np.abs(pattern * self.scale).max()] = 0
        return result
