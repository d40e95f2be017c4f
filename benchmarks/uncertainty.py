"""Time `sensitivity` and `calibrate` at their default sizes, and measure how far their answers can be trusted.

The house must have the groups sheeting, batten and rafter, and windows. It takes about three minutes on two cores.
"""

import argparse
import json
import os
import subprocess
import tempfile
from pathlib import Path

from measuring import VAWSDB, whole_process

from vaws_db.bundled import bundled

STUDY = """\
name = "seed{seed}"
base = "house"
seed = {seed}

[hazard]
region = "C"

[[measure]]
name = "screws"
cost = 3500
strengthen = {{ batten = 2 }}

[[measure]]
name = "straps"
cost = 6000
strengthen = {{ rafter = 1.6 }}

[[measure]]
name = "{third}"
{third_keys}
"""
THIRD_MEASURES = {
    "shutters": "cost = 7000\nprotect = { window = 110 }",
    "fixings": "cost = 2000\nstrengthen = { sheeting = 1.6 }",
}
KNOWN = {"batten": 1.4, "rafter": 0.8}


def output_of(*words):
    return subprocess.run([*VAWSDB, *words], capture_output=True, check=True, encoding="utf-8").stdout


def timed(label, *words):
    """Time a command, and give its JSON. The second call finds the result stored."""
    before = os.times()
    measured = whole_process([*VAWSDB, *words], stderr=subprocess.DEVNULL)
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    of_cpu = f" ({cpu:.0f} s of CPU)" if cpu else ""  # Windows does not report it
    print(f"{label}: {measured.seconds:.0f} s{of_cpu}, peak memory {measured.peak_bytes / 1e6:,.0f} MB", flush=True)
    return json.loads(output_of(*words, "--format", "json"))


def sensitivity(work, seeds, third):
    chances = {}
    for seed in range(1, seeds + 1):
        study = work / f"seed{seed}.toml"
        study.write_text(STUDY.format(seed=seed, third=third, third_keys=THIRD_MEASURES[third]), encoding="utf-8")
        for option in timed(f"sensitivity of three measures, seed {seed}", "sensitivity", str(study)):
            chances.setdefault(option["measures"], []).append(option["p_pays"])
    for measures, by_seed in chances.items():
        print(f"  p_pays of {measures}: {', '.join(f'{chance:.3f}' for chance in by_seed)}")
    print(f"  the largest move with the seed is {max(max(each) - min(each) for each in chances.values()):.3f}")


def calibration(work):
    output_of("derive", "house", "known", *(f"--strengthen={group}={factor}" for group, factor in KNOWN.items()))
    output_of("run", "known", "--models", "4000", "--seed", "77", "--detail", "0")
    target = work / "target.csv"
    curve = output_of(
        "sql", "select wind_speed, mean_di from vulnerability where run_id = run_of('known')", "--format=csv"
    )
    target.write_text(curve, encoding="utf-8")
    varied = [f"strength:{group}" for group in KNOWN]
    fit = timed("calibration of two groups", "calibrate", "house", str(target), "--name", "fit", "--vary", *varied)
    for group, factor in KNOWN.items():
        found = fit["factors"][f"strength:{group}"]
        print(f"  {group}: {found:.3f} for {factor} ({found / factor - 1:+.1%})")
    print(f"  the rms miss goes from {fit['rms_before']:.4f} to {fit['rms_after']:.4f}", *fit["warnings"], sep="\n  ")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("house", nargs="?", type=Path, default=bundled("scenarios") / "gable_house.toml")
    parser.add_argument("--seeds", type=int, default=2, help="how many seeds the sensitivity is run with")
    parser.add_argument(
        "--third", choices=THIRD_MEASURES, default="shutters", help="the measure beside screws and straps"
    )
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        os.environ["VAWSDB_DB"] = str(work / "vaws.duckdb")
        output_of("import", str(given.house), "--name", "house")
        for solver in ("stepped", "continuous"):  # compiles, if that is still to do
            output_of("run", "house", "--models", "1", "--set", f"options.solver={solver}")
        calibration(work)
        if given.seeds:
            sensitivity(work, given.seeds, given.third)


if __name__ == "__main__":
    main()
