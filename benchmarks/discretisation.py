"""What `--check` says of the default grid and step, on every example and on seeded random members."""

import numpy as np

import creepsim
from creepsim.documents import examples

RANDOM_MEMBERS = 100


def measure():
    runs = [name for name, path in examples().items() if f"creepsim run {name}" in path.read_text("utf-8")]
    errors = {name: error(name) for name in runs}
    worst = max(errors, key=errors.get)
    random = [error(random_member(seed)) for seed in range(RANDOM_MEMBERS)]
    return [
        (f"largest error of deflection in the examples ({worst}), in %", errors[worst], "<= 1"),
        (f"the same in {RANDOM_MEMBERS} random members", max(random), "<= 1"),
        ("their median", np.median(random), ""),
    ]


def error(case):
    return float(creepsim.simulate(case, check=True).deflection_error)


def random_member(seed):
    """From 20 to 300 mm wide, built in at 8 to 35 % moisture, in any bundled climate."""
    random = np.random.default_rng(seed)
    width = 20 * 15 ** random.random()
    depth = min(width * random.uniform(0.7, 5), 1200)
    length = 18 * depth
    # About 8 MPa in a simple span.
    load = 8 * width * depth**2 / 6 * 8 / length**2
    loads = [{"type": "uniform", "value": f"{load} N/mm"}]
    if random.random() < 0.3:
        loads.append({"type": "uniform", "value": f"{load / 2} N/mm", "season": ["12-01", "03-01"]})
    layers = [{"material": "GL24h", "thickness": f"{depth} mm"}]
    if random.random() < 0.25:
        layers.insert(0, {"material": "steel", "thickness": f"{depth / 100} mm"})
    member = {"length": f"{length} mm", "supports": str(random.choice(["simple", "propped", "fixed"]))}
    if random.random() < 0.2:
        member["second_order"] = True
        loads.append({"type": "axial", "value": f"{-(min(1, width / depth) ** 2) * width * depth * 4} N"})
    return {
        "section": {"width": f"{width} mm", "layers": layers},
        "member": member,
        "loads": loads,
        "climate": {
            "name": str(random.choice(["greensboro", "miami", "sand_point", "potsdam"])),
            "exposure": str(random.choice(["sheltered", "sheltered", "unheated", "indoor"])),
        },
        "moisture": {"initial": f"{random.uniform(8, 35)} %", "sealed": ["top"] * (random.random() < 0.3)},
        "time": {"start": f"2001-{random.integers(1, 13):02d}-01", "duration": "1 year"},
    }
