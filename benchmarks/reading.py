"""``read_table`` beside pandas: CPU time, and the memory that reading adds to the process."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

REPEATS = 5
# Each reading has a process of its own, as the peak of its memory cannot be reset. Linux only.
CHILD = """
import json, re, sys, time, pandas as pd, bridgelab.tables as tables
def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
reader, path, options = sys.argv[1], sys.argv[2], json.loads(sys.argv[3])
before, start = peak(), time.process_time()
frame = tables.read_table(path) if reader == "read_table" else getattr(pd, reader)(path, **options)
print(time.process_time() - start, peak() - before)
"""


def measure(reader: str, path: Path, options: dict[str, str]) -> np.ndarray:
    command = [sys.executable, "-c", CHILD, reader, str(path), json.dumps(options)]
    runs = [subprocess.check_output(command, text=True).split() for _ in range(REPEATS)]
    return np.array(runs, dtype=float).min(axis=0)


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    numbers = pd.DataFrame(rng.normal(size=(200_000, 20))).add_prefix("x")
    rounded = numbers.round(4)
    mixed = rounded.mask(rng.random(rounded.shape) < 0.05).assign(
        x0=np.arange(len(numbers)),
        x1=rng.choice(["North", "South", "East, far"], len(numbers)),
        x2=rng.choice(pd.date_range("2020", "2024").astype(str), len(numbers)),
    )
    cases = {
        "17 digits": (numbers, {}),
        "4 decimals": (rounded, {}),
        "semicolons, decimal commas": (rounded, {"sep": ";", "decimal": ","}),
        "text, dates and gaps": (mixed, {}),
        "a blank line in the middle": (rounded, {}),
        "xlsx, 20,000 rows": (rounded[:20_000], {}),
    }
    print("| table | seconds | pandas | ratio | MB | pandas | ratio |\n" + "|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for name, (table, options) in cases.items():
            is_text = "xlsx" not in name
            path = Path(folder, "table.csv" if is_text else "table.xlsx")
            (table.to_csv if is_text else table.to_excel)(path, index=False, **options)
            if "blank" in name:
                lines = path.read_text().splitlines(keepends=True)
                path.write_text("".join([*lines[:100_000], "\n", *lines[100_000:]]))
            ours = measure("read_table", path, {})
            peer = ("read_csv", options) if is_text else ("read_excel", {"engine": "openpyxl"})
            theirs = measure(peer[0], path, peer[1])
            (t, m), (pandas_t, pandas_m) = ours, theirs
            print(
                f"| {name} | {t:.2f} | {pandas_t:.2f} | {t / pandas_t:.1f} "
                f"| {m:.0f} | {pandas_m:.0f} | {m / pandas_m:.1f} |"
            )
