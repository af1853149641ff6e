"""`gearcad design`: its page in Chromium, its guards, and the editing of a design's text."""

import http.client
import io
import json
import os
import signal
import tomllib
import zipfile
from contextlib import contextmanager
from urllib.parse import urlsplit

import cadquery
import pypdf
import pytest
from browsing import designer, field, settled
from playwright.sync_api import expect

import gearcad
from gearcad.designer.editing import edited
from gearcad.designer.form import form
from gearcad.designer.workers import CANCELLED, Worker
from gearcad.drives import KINDS

PAIR = '# My pair\nkind = "involute"\nm = 2  # as in stock\nteeth = [20, 40]\nface_width = 10  # mm\nbacklash = 0.1\n'
SLOW = 'kind = "worm"\nmodule = 2\nteeth = [2, 40]\ninput_torque = 5\n'
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outer") / "designs"
    folder.mkdir()
    with designer(folder) as address:
        yield folder, address


@contextmanager
def opened(browser, address, width=1300):
    """The page must raise no error, open no dialog, and ask for nothing from elsewhere."""
    page, faults, own = browser.new_page(viewport={"width": width, "height": 850}), [], address.partition("?")[0]
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("request", lambda request: request.url.startswith((own, "data:", "blob:")) or faults.append(request.url))
    page.goto(address)
    yield page
    page.close()
    assert faults == []


def asked(address, request, body, **headers):
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.netloc)
    headers = {"X-Token": parts.query.removeprefix("token=")} | {
        key.replace("_", "-"): each for key, each in headers.items()
    }
    connection.request("POST", f"/{request}", json.dumps(body), headers)
    response = connection.getresponse()
    return response.status, json.loads(response.read())


def test_a_lathe_change_gear_from_the_first_page_to_its_files(browser, served, tmp_path):
    with opened(browser, served[1]) as page:
        page.get_by_role("button", name="involute Spur").click()
        for key, text in {"diametral_pitch": "16", "teeth": "40", "pressure_angle": "14.5"}.items():
            field(page, key).fill(text)
        assert settled(page).startswith("built")
        assert (field(page, "module").input_value(), field(page, "module").get_attribute("placeholder")) == (
            "",
            "1.5875",
        )
        assert not page.locator("summary", has_text="Pinion").is_visible()
        page.locator("summary").get_by_text("Gear", exact=True).click()
        field(page, "gear.bore").fill("3/4 in")
        field(page, "gear.keyway").select_option("true")
        page.get_by_role("button", name="Get the files").click()
        with page.expect_download(timeout=90_000) as download:
            page.get_by_role("button", name="All, as ZIP").click(timeout=90_000)
        archive = zipfile.ZipFile(download.value.path())
    solid = cadquery.importers.importStep(archive.extract("involute-gear.step", tmp_path)).val()
    assert solid.BoundingBox().xlen == pytest.approx(42 / 16 * 25.4, abs=1e-3)
    text = pypdf.PdfReader(io.BytesIO(archive.read("involute-gear-drawing.pdf"))).pages[0].extract_text()
    assert "Ø0.75 H7" in text and "0.1875 JS9" in text


def test_a_refusal_stands_at_its_field_and_its_advice_is_a_button(browser, served):
    with opened(browser, served[1], width=420) as page:
        page.get_by_role("button", name="spur-pair").click()
        assert settled(page) == "clear"
        assert page.evaluate("() => document.documentElement.scrollWidth") <= 420
        field(page, "teeth").focus()
        page.keyboard.press("Control+A")
        page.keyboard.type("20, 40.5")
        assert settled(page) == "refused"
        assert field(page, "teeth").get_attribute("aria-invalid") == "true"
        assert page.locator("#solid canvas").is_visible() and not page.locator("#sheet").is_visible()
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        assert settled(page) == "clear" and field(page, "teeth").input_value() == "20, 40"
        page.locator("summary", has_text="Name, files").click()
        field(page, "name").fill(MARKUP)
        field(page, "module").fill(MARKUP)
        assert settled(page) == "refused" and MARKUP in page.locator("#form .fault").text_content()


def test_a_file_keeps_its_comments_and_follows_an_editor(browser, served):
    path = served[0] / "mine.toml"
    path.write_text(PAIR)
    with opened(browser, served[1]) as page:
        page.get_by_role("button", name="mine.toml").click()
        field(page, "face_width").fill("")
        assert settled(page) == "refused"
        field(page, "face_width").fill("12")
        field(page, "teeth").fill("9, 9")
        page.get_by_role("button", name="Undo").click()
        expect(field(page, "teeth")).to_have_value("20, 40")
        page.keyboard.press("Control+s")
        expect(page.locator("#saved")).to_have_text("Saved")
        assert path.read_text() == PAIR.replace("10  # mm", "12  # mm")
        path.write_text(PAIR.replace("40", "60"))
        expect(field(page, "teeth")).to_have_value("20, 60")
        assert settled(page) == "clear" and "-3" in page.locator("#sheet").text_content()
        field(page, "face_width").fill("14")
        expect(page.locator("#saved")).to_have_text("Not saved")
        path.write_text(PAIR)
        page.get_by_role("button", name="Save", exact=True).click()
        expect(page.locator("#banner")).to_contain_text("mine.toml")
        assert path.read_text() == PAIR and field(page, "face_width").input_value() == "14"


def test_only_the_page_itself_may_ask(served):
    address = served[1]
    assert urlsplit(address).hostname == "127.0.0.1" and asked(address, "catalog", {})[0] == 200
    for headers in (
        {"X_Token": "guess"},
        {"Host": "example.com"},
        {"Origin": "http://example.com"},
        {"Origin": "null"},
    ):
        assert asked(address, "catalog", {}, **headers)[0] == 403
    connection = http.client.HTTPConnection(urlsplit(address).netloc)
    connection.request("GET", "/")
    assert connection.getresponse().status == 403
    assert asked(address, "catalog", {}, Content_Length="2000000")[0] == 413
    assert [asked(address, *each)[0] for each in (("_path", {"name": ""}), ("read", {"name": 1}), ("read", []))] == [
        404,
        400,
        400,
    ]


def test_it_keeps_to_its_folder(served):
    folder, address = served
    (folder.parent / "outside.toml").write_text(PAIR)
    (folder / "link.toml").symlink_to(folder.parent / "outside.toml")
    for name in ("../outside.toml", str(folder.parent / "outside.toml"), "link.toml", "notes.txt"):
        assert "refusal" in asked(address, "read", {"name": name})[1]
        assert "refusal" in asked(address, "save", {"name": name, "text": "", "stamp": ""})[1]
    assert (folder.parent / "outside.toml").read_text() == PAIR
    for body in ('bodies = ["../housing.stl"]', 'bodies = [{ file = "../housing.stl" }]'):
        assert "folder" in asked(address, "draft", {"text": PAIR + body, "name": "a.toml"})[1]["refusal"]


def test_newer_work_cancels_older_and_a_lost_process_is_replaced(tmp_path):
    worker, path = Worker(tmp_path, 60), tmp_path / "a.toml"
    try:
        older, newer = worker.start("draft", SLOW, path), worker.start("draft", PAIR, path)
        assert worker.answer(older) == CANCELLED
        assert [worker.answer(newer)["texts"]["verdict"] for _ in range(2)] == ["unchecked", "clear"]
        job = worker.start("draft", SLOW, path)
        os.kill(worker._processes[0].process.pid, signal.SIGTERM)
        assert "crashed" in worker.answer(job)["refusal"]
        worker._seconds = 0
        assert "was stopped" in worker.answer(worker.start("draft", SLOW, path))["refusal"]
        worker._seconds = 60
        assert "texts" in worker.answer(worker.start("draft", PAIR, path))
    finally:
        worker.close()


@pytest.mark.parametrize("kind", KINDS)
def test_the_form_has_a_field_for_every_key(kind):
    groups = form({"kind": kind, **KINDS[kind].template})
    keys = [each["key"] for group in groups for each in group["fields"]]
    assert len(keys) == len(set(keys))
    assert {key.partition(".")[0] for key in (*keys, *(group["table"] for group in groups))} - {""} == set(
        KINDS[kind].rules()
    )


@pytest.mark.parametrize(
    ("typed", "wanted"),
    [
        ({"diametral_pitch": "16"}, {"diametral_pitch": 16, "m": None}),
        ({"module": "3", "backlash": ""}, {"module": 3, "m": None, "backlash": None}),
        ({"face_width": "1/2 in, 12", "name": "12, 5"}, {"face_width": ["1/2 in", 12], "name": "12, 5"}),
        ({"wheel.bore": "3/4 in", "wheel.keyway": "true"}, {"wheel": {"bore": "3/4 in", "keyway": True}}),
        ({"face_width": "1,5"}, {"face_width": "1,5"}),
        ({"pinion.bore": "", "helix_angle": "15"}, {"pinion": None, "helix_angle": 15}),
        ({"name": 'a"\nkind = "worm'}, {"kind": "involute"}),
    ],
)
def test_what_is_typed_goes_into_the_text(typed, wanted):
    text = edited(PAIR + "\n[pinion]\nbore = 8\n", typed, {})
    assert {key: tomllib.loads(text).get(key) for key in wanted} == wanted and text.startswith("# My pair")


@pytest.mark.parametrize("gears", ['gears = [{ name = "a", teeth = 20 }]\n', '[[gears]]\nname = "a"\nteeth = 20\n'])
def test_an_entry_is_added_to_a_list_and_removed(gears):
    text = edited('kind = "train"\n' + gears, {"module": "2"}, {"gears.2": {"name": "b", "teeth": 30}})
    text = edited(text, {"gears.2.meshes_with": "a"}, {"gears.1": None})
    assert tomllib.loads(text) == {
        "kind": "train",
        "module": 2,
        "gears": [{"name": "b", "teeth": 30, "meshes_with": "a"}],
    }


def test_no_comment_is_lost_or_moved_to_another_gear():
    tables = [f'# over {name}\n[[gears]]\nname = "{name}"\nteeth = 20\n\n' for name in "abc"]
    assert (
        edited('kind = "train"\n' + "".join(tables), {}, {"gears.2": None}) == f'kind = "train"\n{tables[0]}{tables[2]}'
    )
    assert "# m = 2  # as in stock\n" in edited(PAIR, {"diametral_pitch": "16"}, {})


def test_one_size_of_a_named_motor_or_material_leaves_the_others():
    text = 'kind = "cycloid"\nmaterial = "POM"\ncasing = { motor = "nema23" }\n'
    found = tomllib.loads(edited(text, {"casing.motor.shaft_diameter": "8", "material.density": "1500"}, {}))
    assert (
        found["casing"]["motor"] == {"like": "nema23", "shaft_diameter": 8}
        and found["material"]["elastic_modulus"] == 2800
    )


def test_a_notebook_shows_a_drive_a_part_and_a_result():
    drive = gearcad.Involute(name=MARKUP, module=2, teeth=(20, 40), face_width=10, backlash=0.1)
    shown = drive, drive.parts["wheel"], gearcad.check(drive)
    for each, words in zip(shown, ("Center distance", "Tip diameter", "CLEAR"), strict=True):
        assert words in each._repr_html_() and MARKUP not in each._repr_html_() and len(repr(each)) < 120
    assert all("data:image/" in each._repr_html_() for each in shown[:2])
