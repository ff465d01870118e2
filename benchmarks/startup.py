"""How long the command takes to answer, beside Python's own start.

Run `python benchmarks/startup.py`. Each figure is the median of three runs in a new process.
"""

import statistics
import subprocess
import sys
import tempfile
import time

COMMANDS = [
    "--help",
    "generate bch:m=8,i=3 -o ring --arch ring",
    "generate bch:m=8,i=3 -o walsh --arch walsh",
    "generate bch:m=8,i=3 -o serial --arch serial",
    "generate cyclic-devore:p=13,r=2 -o banked --arch banked",
    "generate bch:m=12,i=1 -o refused",
]


def seconds(arguments, folder):
    start = time.perf_counter()
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True)
    assert done.returncode == (2 if "refused" in arguments else 0), done.stderr
    return time.perf_counter() - start


def main():
    runs = {"python -c pass": ["-c", "pass"]}
    runs |= {f"circsense {line}": ["-m", "circsense_cli", *line.split()] for line in COMMANDS}
    print("| Command | Seconds |\n| --- | --: |")
    with tempfile.TemporaryDirectory() as folder:
        for name, arguments in runs.items():
            median = statistics.median(seconds(arguments, folder) for _ in range(3))
            print(f"| `{name}` | {median:.2f} |")


if __name__ == "__main__":
    main()
