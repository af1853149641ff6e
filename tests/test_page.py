"""report.html, in headless Chromium."""

import io
from contextlib import contextmanager

import numpy as np
import pytest
from PIL import Image

import gearcad
from gearcad.drives.drive import layout_of
from gearcad.report.page import viewer

PAIR = {"module": 2, "teeth": (20, 40), "face_width": 10}
MARKUP = "</script></title><img src=x onerror=alert(1)><!-- $name"
OVERLAP = (212, 0, 155)


@contextmanager
def opened(browser, drive, folder, width=1200, before=""):
    """The page of a drive. It must raise no error and ask for nothing but itself."""
    path = gearcad.export(drive, folder, formats=[]) / "report.html"
    page, faults = browser.new_page(viewport={"width": width, "height": 800}), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on(
        "request",
        lambda request: (
            request.url.startswith(("data:", "blob:")) or request.is_navigation_request() or faults.append(request.url)
        ),
    )
    page.add_init_script(before)
    page.goto(path.as_uri())
    page.wait_for_selector("body.ready")
    page.size = path.stat().st_size
    yield page
    page.close()
    assert faults == []


def pixels(page, selector):
    return np.array(Image.open(io.BytesIO(page.locator(selector).screenshot())).convert("RGB")).astype(int)


def overlap_pixels(page, selector):
    return (abs(pixels(page, selector) - OVERLAP).max(axis=2) < 12).sum()


def test_the_controls_move_hide_and_cut_the_bodies(browser, tmp_path):
    with opened(browser, gearcad.Involute(**PAIR, helix_angle=20, backlash=0.1), tmp_path) as page:
        assert page.size < 2e6
        assert page.locator("header").inner_text().startswith("CLEAR")
        assert "µm" in page.inner_text("#legend")
        assert overlap_pixels(page, "#solid") == overlap_pixels(page, "#section") == 0
        for act, views in (
            (lambda: page.fill("#angle", str((int(page.input_value("#angle")) + 2) % 4)), ("#solid", "#section")),
            (lambda: page.fill("#height", "6.5"), ("#section",)),
            (lambda: page.check("#cut"), ("#solid",)),
            (lambda: page.get_by_label("wheel", exact=True).uncheck(), ("#solid", "#section")),
            (lambda: page.click("#worst"), ("#solid", "#section")),
            (lambda: (page.hover("#solid"), page.mouse.wheel(0, 900), page.wait_for_timeout(300)), ("#solid",)),
        ):
            before = [pixels(page, view) for view in views]
            act()
            assert all(
                (pixels(page, view) != old).any(axis=2).mean() > 0.002 for view, old in zip(views, before, strict=True)
            )

        page.click("#play")
        page.wait_for_selector(f"#angle-value:not(:text-is('{page.inner_text('#angle-value')}'))")
        assert page.inner_text("#play") == "Pause"


def test_an_overlap_shows_in_its_color_and_a_name_stays_text(browser, tmp_path):
    drive = gearcad.Involute(**PAIR, name=MARKUP, profile_shift=0, center_distance=59.7)
    with opened(browser, drive, tmp_path, width=400) as page:
        assert page.inner_text("h1") == MARKUP
        assert page.locator("img").count() == 0
        assert "60.0000" in page.inner_text(".advice")
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
        page.click("#worst")
        assert overlap_pixels(page, "#solid") > 50
        assert overlap_pixels(page, "#section") > 20


def test_without_webgl_the_section_and_the_plots_still_show(browser, tmp_path):
    blind = """const real = HTMLCanvasElement.prototype.getContext;
        HTMLCanvasElement.prototype.getContext = function (kind) {
            return kind === "2d" ? real.call(this, kind) : null;
        };"""
    drive = gearcad.Precession(teeth=(11, 12), roller_circle_diameter=60)
    with opened(browser, drive, tmp_path, before=blind) as page:
        assert "no WebGL" in page.inner_text("#solid")
        assert (pixels(page, "#section") < 250).any(axis=2).mean() > 0.3
        assert page.locator("#plots figure").count() == 7


def test_the_page_bends_the_flexspline_as_the_check_does(browser, tmp_path):
    drive = gearcad.Harmonic(module=0.5, teeth=(200, 202), generator="rollers", tooth_modification="none")
    with opened(browser, drive, tmp_path) as page:
        assert page.size < 8e6
        angle, made, world = page.evaluate("""async () => {
            const scene = await loadScene(JSON.parse(document.getElementById("data").textContent));
            const some = (points) => [...points.subarray(0, 9000)], pose = scene.angles.length - 20;
            return [scene.angles[pose], some(scene.parts[0].vertices), some(posed(scene, scene.bodies[0], pose).world)];
        }""")
    wanted = layout_of(drive).mechanism.body("flexspline").to_world(np.reshape(made, (-1, 3)), np.radians(angle))
    assert np.reshape(world, (-1, 3)) == pytest.approx(wanted, abs=1e-4)


def test_bodies_from_files_get_the_same_page(browser, tmp_path):
    for name, x in (("a", 0), ("b", 19)):
        mesh = gearcad.Involute(module=1, teeth=20, face_width=5).parts["gear"].mesh()
        mesh.apply_translation((x, 0, 0)).export(tmp_path / f"{name}.stl")
    with opened(browser, gearcad.load(tmp_path / "a.stl", tmp_path / "b.stl"), tmp_path) as page:
        assert page.is_hidden("#motion")
        assert min(overlap_pixels(page, "#solid"), overlap_pixels(page, "#section")) > 20


def test_the_exploded_view_follows_the_steps(browser, tmp_path):
    drive = gearcad.Cycloid(teeth=(9, 10), pin_circle_diameter=50, disc={"bearing": "6801"})
    with opened(browser, drive, tmp_path) as page:
        steps = page.locator("ol li").all_inner_texts()
        assert "Fit 6 × output_pin to output_disc, along +Z." in steps
        assert "6801" in page.locator(".bill").inner_text()
        assert "It leaves out a frame and a cover" in page.locator("main").inner_text()
        page.click("#explode")
        views = [pixels(page, "#section")]
        assert page.locator("#stage-value").inner_text() == f"1. {steps[0]}"
        for done in (2.5, len(steps)):
            page.locator("#stage").fill(str(done))
            views.append(pixels(page, "#section"))
        assert page.locator("#stage-value").inner_text() == "Assembled."
        # The section has the axis across it, so the bodies take fewer columns of pixels as they come together.
        widths = [np.ptp(np.flatnonzero((view[5:-60, 5:-5].min(axis=2) < 250).any(axis=0))) for view in views]
        assert widths[0] > 2 * widths[2]
        assert (views[0] != views[1]).any()


def test_under_load_the_flanks_show_their_pressure_as_the_drive_turns(browser, tmp_path):
    def pressed(page):
        """Green and yellow, which no part has."""
        red, green, blue = np.moveaxis(pixels(page, "#solid"), -1, 0)
        return (green > blue + 50) & (green > red - 40)

    with opened(browser, gearcad.Involute(**PAIR, backlash=0.1, input_torque=20), tmp_path) as page:
        assert "MPa" in page.inner_text("#legend")
        assert "Root stress" in page.inner_text("main")
        first = pressed(page)
        page.fill("#angle", "5")
        later = pressed(page)
        assert min(first.sum(), later.sum()) > 300
        assert (first & later).sum() < first.sum() / 2


def test_the_page_of_a_comparison_draws_its_plots_and_keeps_names_as_text(browser, run, tmp_path):
    for file, name in (("a.toml", MARKUP), ("b.toml", "plain")):
        design = f'kind = "involute"\nmodule = 2\nteeth = [20, 40]\nface_width = 6\ninput_torque = 9\nname = "{name}"'
        (tmp_path / file).write_text(design)
    run("compare", "a.toml", "b.toml")
    page, faults = browser.new_page(), []
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.goto(next((tmp_path / "output").glob("*.html")).as_uri())
    page.wait_for_selector("body.ready")
    assert page.inner_text("h1") == f"{MARKUP} and plain"
    assert (page.locator("#plots figure").count(), page.locator("img").count(), faults) == (6, 2, [])
    page.close()


def test_trimesh_still_holds_the_library_of_the_3d_view():
    assert "WebGLRenderer" in viewer()["library"]


def test_without_that_library_the_page_says_why(browser, tmp_path, monkeypatch):
    monkeypatch.setattr("gearcad.report.page._three_js", str)
    with opened(browser, gearcad.Involute(**PAIR), tmp_path) as page:
        assert "trimesh" in page.locator("#solid p").inner_text()


def test_like_pairs_share_a_row_and_no_number_is_clipped_on_a_phone(browser, tmp_path):
    drive = gearcad.Planetary(module=1, teeth=(18, 18, 54), face_width=6, backlash=0.05)
    with opened(browser, drive, tmp_path, width=420) as page:
        assert "sun and planet, 3 times" in page.locator("main").inner_text()
        assert "throughout" in page.locator("#plots").inner_text()
        assert page.evaluate(
            "() => [...document.querySelectorAll('.sheet .table')].every((t) => t.scrollWidth <= t.clientWidth)"
        )
