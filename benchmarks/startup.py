"""How long the command takes to start, against `import pandas`, each in a new process."""

import subprocess
import sys
import tempfile
from pathlib import Path

from measure import report, timed

COSTS = ["--major-cost", "80", "--minor-cost", "15", "--holding-cost", "2"]


def seconds(*arguments):
    command = [sys.executable, *arguments]
    return timed(lambda: subprocess.run(command, check=True, capture_output=True)).seconds


def main():
    with tempfile.TemporaryDirectory() as folder:
        sales = Path(folder) / "sales.csv"
        rows = "".join(f"{week},{8 + week % 5},{4 + week % 3}\n" for week in range(1, 21))
        sales.write_text(f"week,coffee,tea\n{rows}")
        plan = seconds("-m", "canorder", "plan", sales, *COSTS)
    pandas = seconds("-c", "import pandas")
    version = seconds("-m", "canorder", "--version")
    report("import pandas, s", pandas)
    report("--version over import pandas", version / pandas, high=0.5)
    report("a plan for two items over import pandas", plan / pandas, high=4)


if __name__ == "__main__":
    main()
