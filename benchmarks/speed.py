"""Time gearcad: python benchmarks/speed.py [--runs N] [--growth | --pages | --files | --loaded] [FILE ...]

Commands are timed turn about with `import cadquery`, so that a busy machine slows both alike. Memory is
the sum of the peaks of the command and its largest other process. Linux only.
"""

import argparse
import compileall
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PROFILES = Path(__file__).parent.parent / "profiles"
COMMAND = """
import atexit, resource, sys
from gearcad.cli import main
peak = lambda who: resource.getrusage(who).ru_maxrss
atexit.register(lambda: print(peak(resource.RUSAGE_SELF) + peak(resource.RUSAGE_CHILDREN), file=sys.stderr))
main()
"""


def timed(*words: object, check: bool = True) -> tuple[float, str]:
    start = time.perf_counter()
    done = subprocess.run([sys.executable, *map(str, words)], capture_output=True, text=True, check=check)
    return time.perf_counter() - start, done.stderr


def commands(designs: list[Path], runs: int, settings: dict[str, str] | None = None) -> None:
    """`settings` has a key and its value for each design, by name."""
    print("| Design | `build`, s | `import cadquery`, s | Ratio | Peak memory, MB | `info`, s |")
    print("| --- | --- | --- | --- | --- | --- |")
    for design in designs:
        rows, flags = [], ["--set", settings[design.stem]] if settings else []
        for _ in range(runs):
            with tempfile.TemporaryDirectory() as scratch:
                build, peak = timed("-c", COMMAND, "build", design, *flags, "-o", scratch)
            kernel, info = timed("-c", "import cadquery")[0], timed("-m", "gearcad", "info", design)[0]
            rows.append((build, kernel, int(peak.split()[-1]) / 1024, info))
        build, kernel, memory, info = map(statistics.median, zip(*rows, strict=True))
        print(
            f"| {design.stem} | {build:.1f} | {kernel:.1f} | {build / kernel:.2f} | {memory:.0f} | {info:.2f} |",
            flush=True,
        )


def growth() -> None:
    """How a build grows with ten times its teeth, rollers, bodies or rows, with and without a load."""
    print("| Build | s | Over `import cadquery` | Peak memory, MB | Output, MB |\n| --- | --- | --- | --- | --- |")
    for title, design in (each for grown in GROWN for each in grown(1) + grown(10)):
        with tempfile.TemporaryDirectory() as scratch:
            file = Path(scratch) / ("table.csv" if design.startswith("name,") else "design.toml")
            file.write_text(design)
            write_posts(Path(scratch), design)
            seconds, peak = timed("-c", COMMAND, "build", file, "-o", scratch)
            size = sum(file.stat().st_size for file in Path(scratch).glob("*/*")) / 1e6
            assert "torque" not in design or list(Path(scratch).glob("*/*-load.png")), title
        ratio, memory = seconds / timed("-c", "import cadquery")[0], int(peak.split()[-1]) / 1024
        print(f"| {title} | {seconds:.1f} | {ratio:.1f} | {memory:.0f} | {size:.0f} |", flush=True)


def with_and_without_load(title: str, design: str, torque: float) -> list[tuple[str, str]]:
    return [(title, design), (f"{title}, loaded", f"{design}output_torque = {torque}\n")]


def helical(factor: int) -> list[tuple[str, str]]:
    design = f'kind = "involute"\nmodule = 2\nteeth = {[20 * factor, 40 * factor]}\nface_width = 10\nhelix_angle = 15\n'
    return with_and_without_load(f"Helical pair, {20 * factor}/{40 * factor}", design, 20 * factor)


def cycloid(factor: int) -> list[tuple[str, str]]:
    pins = 12 * factor
    design = f'kind = "cycloid"\nteeth = {[pins - 1, pins]}\npin_circle_diameter = {5 * pins}\nface_width = 8\n'
    return with_and_without_load(f"Cycloid, {pins} pins", design, 10 * factor**2)


def precession(factor: int) -> list[tuple[str, str]]:
    rollers = 12 * factor
    design = f'kind = "precession"\nteeth = {[rollers - 1, rollers]}\nroller_circle_diameter = {4 * rollers}\n'
    return with_and_without_load(f"Precession, {rollers} rollers", design, 5 * factor**2)


def posts(factor: int) -> list[tuple[str, str]]:
    files = [f"post_{i}.stl" for i in range(5 * factor)]
    design = f'kind = "involute"\nmodule = 2\nteeth = [20, 40]\nface_width = 10\nbodies = {files}\n'
    return [(f"Spur pair, {len(files)} own bodies", design)]


def table(factor: int) -> list[tuple[str, str]]:
    rows = [f"g{i},involute,2,{18 + i % 40},{10 + i / 100}\n" for i in range(20 * factor)]
    return [(f"Table of {len(rows)} spur gears", "".join(["name,kind,module,teeth,face_width\n", *rows]))]


GROWN = helical, cycloid, precession, posts, table


def write_posts(folder: Path, design: str) -> None:
    """They stand in a row over the wheel of `posts`."""
    import trimesh

    for i in range(design.count(".stl")):
        post = trimesh.creation.cylinder(0.5, 4).apply_translation([25 + 1.4 * i, 0, 12.5])
        post.export(folder / f"post_{i}.stl")


def files(more: list[Path], runs: int) -> None:
    """`gearcad check` of STEP files: those of some ready designs, and any that are named."""
    print("| Check | MB | s | Over `import cadquery` |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        folder, names = Path(scratch), ("novikov-gost", "cased-precession", "spur-pair")
        timed("-m", "gearcad", "build", *(PROFILES / f"{name}.toml" for name in names), "--no-check", "-o", folder)
        gears = "".join(f'{gear}.file = "spur-pair/spur-pair-{gear}.step"\n' for gear in ("pinion", "wheel"))
        (folder / "imported.toml").write_text(f'kind = "imported"\nteeth = [20, 40]\ncenter_distance = 60\n{gears}')
        for file in (*(folder / name / f"{name}-assembly.step" for name in names[:2]), folder / "imported.toml", *more):
            rows = []
            for _ in range(runs):
                seconds, errors = timed("-m", "gearcad", "check", file, check=False)
                assert not errors, errors
                rows.append((seconds, timed("-c", "import cadquery")[0]))
            seconds, kernel = map(statistics.median, zip(*rows, strict=True))
            print(
                f"| {file.name} | {file.stat().st_size / 1e6:.1f} | {seconds:.1f} | {seconds / kernel:.2f} |",
                flush=True,
            )


def pages(designs: list[Path]) -> None:
    """What the page adds to a build whose check is done."""
    import gearcad
    from gearcad.build import run_check
    from gearcad.drives.drive import layout_of
    from gearcad.report.page import page, scene
    from gearcad.report.record import checked

    print("| Design | Page, s | Page, MB |\n| --- | --- | --- |")
    for design in designs:
        drive = gearcad.load(design)
        result, meters = run_check(layout_of(drive))
        for part in drive.parts.values():
            part.mesh()  # for the STL files
        start = time.perf_counter()
        record = checked(layout_of(drive), result)
        size = len(page(record, scene(meters, result, record)))
        print(f"| {design.stem} | {time.perf_counter() - start:.2f} | {size / 1e6:.1f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="*", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--growth", action="store_true", help=growth.__doc__)
    parser.add_argument("--pages", action="store_true", help=pages.__doc__)
    parser.add_argument("--files", action="store_true", help=files.__doc__)
    parser.add_argument("--loaded", action="store_true", help="Builds with a torque.")
    arguments = parser.parse_args()
    compileall.compile_dir(PROFILES.parent / "gearcad", quiet=1)  # as pip does, and has done for CadQuery
    if arguments.files:
        return files(arguments.designs, arguments.runs)
    if arguments.loaded:
        from load import TORQUES

        return commands(arguments.designs or [PROFILES / f"{name}.toml" for name in TORQUES], arguments.runs, TORQUES)
    arguments.designs = arguments.designs or sorted(PROFILES.glob("*.toml"))
    if arguments.growth:
        return growth()
    if arguments.pages:
        return pages(arguments.designs)
    commands(arguments.designs, arguments.runs)
    for words in (["--help"], ["new", "involute"]):
        seconds = statistics.median(timed("-m", "gearcad", *words)[0] for _ in range(3))
        print(f"\n`gearcad {' '.join(words)}`: {seconds:.2f} s")
    return None


if __name__ == "__main__":
    main()
