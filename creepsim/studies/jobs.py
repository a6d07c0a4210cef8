"""One run of a study: made ready from its case, done on any worker, and cut down to what a study keeps."""

import hashlib
import json
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr

import creepsim
from creepsim import limits
from creepsim.case.case import Case
from creepsim.climate.weather import Weather
from creepsim.engine.inputs import Inputs, read_inputs
from creepsim.engine.results.result import output_megabytes
from creepsim.engine.run import Run
from creepsim.errors import ConvergenceError, InputError
from creepsim.output import variables
from creepsim.output.verdict import ALLOWED, CODE_FIGURES, SIMULATED_FIGURES, key_figures
from creepsim.simulation import run_inputs
from creepsim.studies.fingerprint import code_digest
from creepsim.studies.scatter import Realisation
from creepsim.studies.shared_weather import shared_weather

COMPLETED = "completed"
FAILED = "failed"
# An ensemble keeps quantiles of the first of these.
SCATTERED = (
    *("deflection_max", "creep_factor", "utilisation", "elongation"),
    *("moisture_mean", "temperature", "relative_humidity"),
)
SERIES = (*SCATTERED, "deflection_instant", "span_ratio", "reaction")
# The figures of each run that a study's dataset holds.
FIGURES = (
    *("instant_deflection", "final_deflection", "peak_deflection", "final_creep_factor", "least_span_ratio"),
    *CODE_FIGURES,
    *SIMULATED_FIGURES,
    *("w_fin_simulated_low", "w_fin_simulated_high", "k_def_simulated"),
    *("shortening", "peak_elongation", "final_lateral_deflection", "final_twist"),
    *dict.fromkeys(ALLOWED.values()),
    *("code_limit_share", "simulated_limit_share", "limit_share"),
    *("peak_utilisation", "peak_utilisation_loads", "mass", "depth", "bending_stiffness"),
)


@dataclass(frozen=True)
class Outcome:
    """What a study holds in memory of each run. A figure that is missing is NaN."""

    status: str
    message: str = ""
    figures: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def figure(self, name: str) -> float:
        """One figure by name."""
        return self.figures.get(name, math.nan)

    @property
    def within_limit(self) -> bool:
        """Whether the member lasted and kept its limits, once `ranking.judged` has said which those are."""
        return self.status == COMPLETED and self.figure("limit_share") <= 1


@dataclass(frozen=True)
class Product:
    """What a worker hands back."""

    outcome: Outcome
    series: dict[str, np.ndarray] = field(default_factory=dict)
    dataset: xr.Dataset | None = None


@dataclass(frozen=True, eq=False)
class Job:
    """`key` stands for all that decides the result. A `ranged` run also finds its 5 to 95 % range."""

    label: str
    inputs: Inputs
    key: str
    ranged: bool = False
    realisation: Realisation | None = None
    variant: str = ""  # the key of the job that a realisation scatters

    def scattered(self, realisation: Realisation) -> "Job":
        """The same job for one realisation of an ensemble."""
        label = f"{self.label}, realisation {realisation.number}"
        key = hashlib.sha256(f"{self.key} {realisation.identity}".encode()).hexdigest()
        return replace(self, label=label, key=key, ranged=False, realisation=realisation, variant=self.key)


class JobMaker:
    """Makes jobs of cases, raising any `InputError` that a run would, and reads each climate once."""

    def __init__(self, ranged: bool = False) -> None:
        self._ranged = ranged
        self._weather: dict[str, Weather] = {}

    def __call__(self, label: str, case: Case) -> Job:
        climate = f"{case.climate.model_dump_json()} {case.time.start} {case.time.duration}"
        try:
            inputs = read_inputs(case, self._weather.get(climate))
        except InputError as error:
            # A climate's or a series' own error names its file, but not the variant that asked for it.
            named = str(error).startswith(case.origin)
            raise InputError(str(error) if named else f"{case.origin}: {error}") from None
        self._weather[climate] = inputs.weather
        limits.OUTPUT_IN_MEMORY.check(output_megabytes(Run(inputs)), case.origin)
        return Job(label, inputs, _key(inputs, self._ranged), self._ranged)


def _key(inputs: Inputs, ranged: bool) -> str:
    document = json.loads(inputs.case.json) | {"title": ""}
    weather = inputs.weather.checksum, str(inputs.weather.start)
    code = creepsim.__version__, variables.FORMAT_VERSION, code_digest()
    identity = code, document, weather, inputs.series_checksum, ranged
    return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()


def execute(job: Job, whole: bool, threads: int = 1, pulse: Callable[..., None] | None = None) -> Product:
    """Do the run, and with `whole` hand back its dataset too. `pulse` may raise, to stop between legs."""
    inputs = job.realisation.applied(job.inputs) if job.realisation else job.inputs
    # Another run may use the tables that this one does not, so the study as a whole judges that.
    inputs = replace(inputs, case=inputs.case.without_unused_materials())
    shared = shared_weather(job.variant, job.inputs, job.realisation.spec) if job.realisation else None
    ds = run_inputs(inputs, ranged=job.ranged, shared=shared, threads=threads, progress=pulse)
    outcome = _outcome(ds)
    if job.realisation:
        # A realisation's samples are its variant's, but for the last one of a member that gave way.
        regular = slice(None if outcome.status == COMPLETED else -1)
        series = {name: ds[name].values[regular].astype(np.float32) for name in SCATTERED}
        outcome = replace(outcome, notes=[])
    else:
        series = {name: ds[name].values for name in ("elapsed", *SERIES)}
    return Product(outcome, series, ds if whole else None)


def failure(error: BaseException) -> Product:
    """What stands for a run that gave no result."""
    known = isinstance(error, InputError | ConvergenceError)
    message = str(error) if known else f"{type(error).__name__}: {error}"
    return Product(Outcome(FAILED, " ".join(message.split())))


def _outcome(ds: xr.Dataset) -> Outcome:
    figures = key_figures(ds)
    warnings = ds.attrs["warnings"].splitlines()
    if abs(figures["final_lateral_deflection"]) > abs(figures["peak_deflection"]):
        warnings.append("The member moves more sideways than down, which the limit leaves out.")
    if figures["elongation_limit_share"] > 1:
        warnings.append("The elongation is past member.elongation_limit.")
    notes = ds.attrs["notes"].splitlines()
    return Outcome(ds.attrs["status"], ds.attrs.get("failure", ""), figures, notes, warnings)
