"""`gearcad compare`."""

import json
from pathlib import Path

import numpy as np
from pytest import approx

PAIR = 'kind = "involute"\nteeth = [20, 40]\nface_width = 10\nbacklash = 0.1\n'


def test_a_pair_of_twice_the_size_is_set_beside_its_model(run):
    """At the same torque and face, twice the module gives half the force and a quarter of the root stress."""
    Path("small.toml").write_text(f"{PAIR}module = 2")
    Path("large.toml").write_text(f"{PAIR}module = 4")
    done = run("compare", "small.toml", "large.toml", "--set", "input_torque=20", "--json")
    compared = json.loads(done.stdout)
    small, large = (each["values"] for each in compared["designs"])
    assert (done.exit_code, [each["name"] for each in compared["designs"]]) == (0, ["small", "large"])
    assert [small[f"overall_{each}"] for each in ("length", "width", "height")] == approx([124, 84, 10], abs=0.3)
    assert small["mass"] == approx(7850e-9 * np.pi * (20**2 + 40**2) * 10, rel=0.03)
    assert large["mass"] / small["mass"] == approx(4, rel=0.01)
    assert large["greatest_tooth_force"] / small["greatest_tooth_force"] == approx(0.5, rel=0.01)
    assert large["greatest_root_stress"] / small["greatest_root_stress"] == approx(0.25, rel=0.05)
    assert Path(compared["page"]) == Path("output/small-vs-large.html")
    assert Path(compared["page"]).is_file()


def test_a_design_that_fails_its_check_is_shown_and_sets_the_exit_code(run):
    Path("a.toml").write_text(f'{PAIR}module = 2\nname = "[bold]x"')
    Path("b.toml").write_text(f'{PAIR}module = 2\nname = "[bold]x"\ncenter_distance = 59.5\nprofile_shift = [0, 0]')
    done = run("compare", "a.toml", "b.toml")
    assert done.exit_code == 1
    for words in ("[bold]x (1)", "[bold]x (2)", "interference", "No torque is given"):
        assert words in done.stdout


def test_one_design_is_refused_and_nothing_is_written(run):
    Path("a.toml").write_text(f"{PAIR}module = 2")
    done = run("compare", "a.toml")
    assert (done.exit_code, Path("output").exists()) == (2, False)
    assert "2 to 12 designs" in done.stderr
