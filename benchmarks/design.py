"""Time `gearcad design` in Chromium: from a change in a field to the new picture, and to the verdict.

Each figure is a median, over the time of `import cadquery` in the same run.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from browsing import chromium, designer, settled

from gearcad.drives import KINDS

RUNS = 3
# A field of each kind, with values to type in turn.
CHANGES = {"precession_2kh": ("face_width", 11), "cycloid": ("face_width", 9), "worm": ("backlash", 0.11)}
CHANGES |= {"novikov": ("backlash", 0.05), "harmonic": ("face_width", 18), "precession": ("face_width", 9)}
# Each change comes after a second of rest. The page is asked in each frame, so the times include the drawing.
TIMED = """([key, text]) => new Promise((done) => setTimeout(() => {
  const input = document.getElementById(`key-${key}`), start = performance.now();
  let picture = 0;
  input.value = text;
  input.dispatchEvent(new Event("input"));
  (function look() {
    const now = (performance.now() - start) / 1000, badge = document.getElementById("badge").textContent;
    if (badge !== "working") picture ||= now;
    if (picture && badge !== "checking") done([picture, now, badge]);
    else requestAnimationFrame(look);
  })();
}, 1000))"""


def import_time() -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import cadquery"], check=True)
    return time.perf_counter() - start


def main(kinds: list[str]) -> None:
    unit = statistics.median(import_time() for _ in range(RUNS))
    print(f"import cadquery: {unit:.2f} s\n\n| Kind | Picture | Verdict |\n| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder, designer(folder) as address, chromium() as browser:
        for kind in kinds or [each for each in KINDS if each != "imported"]:
            page = browser.new_page(viewport={"width": 1400, "height": 860})
            page.goto(address)
            page.locator("#kinds button").nth(list(KINDS).index(kind)).click()
            settled(page)
            key, first = CHANGES.get(kind) or ("face_width", KINDS[kind].template.get("face_width", 40))
            runs = [page.evaluate(TIMED, [key, f"{first * (1 + 0.01 * i):g}"]) for i in range(1, RUNS + 1)]
            assert all(verdict != "refused" for *_, verdict in runs), kind
            picture, verdict = (statistics.median(run[i] for run in runs) / unit for i in (0, 1))
            print(f"| `{kind}` | {picture:.2f} | {verdict:.2f} |", flush=True)
            page.close()


if __name__ == "__main__":
    main(sys.argv[1:])
