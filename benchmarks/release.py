"""Another release of fixedmix, solving in a process of its own: this file, run as a script."""

import io
import os
import pickle
import subprocess
import sys
import tarfile
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory


@contextmanager
def running(release):
    """A function that solves with `release`, a checkout's path or a git revision, and gives the JSON."""
    with TemporaryDirectory() as scratch:
        if not (Path(release) / "fixedmix").is_dir():
            command = ["git", "-C", Path(__file__).parent.parent, "archive", release, "fixedmix"]
            with tarfile.open(fileobj=io.BytesIO(subprocess.check_output(command))) as archive:
                archive.extractall(scratch, filter="data")
            release = scratch
        environment = os.environ | {"PYTHONPATH": str(Path(release).resolve())}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen([sys.executable, "-P", __file__], env=environment, **pipes) as process:

            def solve(scenarios, plan):
                pickle.dump((scenarios.returns, scenarios.assets, plan.to_dict()), process.stdin)
                process.stdin.flush()
                return pickle.load(process.stdout)

            if not Path(pickle.load(process.stdout)).is_relative_to(Path(release).resolve()):
                raise RuntimeError(f"An installed fixedmix was imported in place of {release}.")
            yield solve


def _serve():
    import fixedmix
    from fixedmix.frontier import warm_up

    warm_up()
    answer = fixedmix.__file__
    while True:
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.flush()
        try:
            returns, assets, plan = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        answer = fixedmix.solve(fixedmix.Scenarios(returns, assets), fixedmix.Plan(**plan)).to_dict()


if __name__ == "__main__":
    _serve()
