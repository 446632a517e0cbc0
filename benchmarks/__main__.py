"""Runs benchmarks and prints their verdicts and tables. With --write, these replace those of the manual."""

import argparse
import re
from pathlib import Path

from benchmarks import cluster, database, directed, distances, jobs, limits, paper, scale, searches, sequences
from benchmarks.common import Data, NoDataError
from tww_neo4j.worker.warm_up import warm_up

PAGE = Path(__file__).parent.parent / "docs" / "performance.md"
BENCHMARKS = {
    function.__name__: function
    for module in (sequences, paper, searches, jobs, limits, distances, cluster, directed, database, scale)
    for function in module.BENCHMARKS
}


def _write(marker: str, text: str) -> None:
    block = re.compile(rf"(?<=<!-- {marker} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    PAGE.write_text(block.sub(lambda _: f"{text}\n", PAGE.read_text(), count=1))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder with reference.csv and the graphs")
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"by default all of: {', '.join(BENCHMARKS)}"
    )
    parser.add_argument("--only", default="", help="a regular expression for the graphs to run on")
    parser.add_argument("--write", action="store_true", help="update docs/performance.md")
    arguments = parser.parse_args()
    if strangers := set(arguments.names) - set(BENCHMARKS):
        parser.error(f"no such benchmark: {', '.join(strangers)}")
    data = Data(arguments.data, arguments.only)
    warm_up()
    for name in arguments.names or BENCHMARKS:
        try:
            report = BENCHMARKS[name](data)
        except NoDataError:
            print(f"\n### {name}\n\nLeft out, since it needs --data.\n", flush=True)
            continue
        print(f"\n### {name}\n\n{report.verdict}\n\n{report.table}\n", flush=True)
        if arguments.write:
            _write(f"{name}: verdict", report.verdict)
            _write(f"{name}: table", report.table)


if __name__ == "__main__":
    main()
