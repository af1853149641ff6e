"""Make the page that sets designs side by side. It is one file, which opens offline."""

import base64
import html
from string import Template

from gearcad.report.comparison import comparison_table
from gearcad.report.page.markup import asset, html_table, list_items, script_data
from gearcad.report.picture import OVERLAP
from gearcad.report.record import Record


def comparison_page(compared: Record, plots: list[list[Record]], pictures: list[bytes]) -> bytes:
    """For each design, `plots` has those under load, and `pictures` a PNG file."""
    designs = compared["designs"]
    names = [design["name"] for design in designs]
    fields = {
        "title": html.escape(" and ".join([", ".join(names[:-1]), names[-1]])),
        "table": html_table(*comparison_table(compared)),
        "notes": list_items(compared["notes"]),
        "warnings": list_items(
            f"{each['name']}: {notice['message']}" for each in designs for notice in each["warnings"]
        ),
        "pictures": "".join(
            f'<img alt="{html.escape(name)}" src="data:image/png;base64,{base64.b64encode(picture).decode()}">'
            for name, picture in zip(names, pictures, strict=True)
        ),
        "style": asset("page.css"),
        "data": script_data({"plots": [*_curves(names, plots), *_maps(names, plots)], "overlapColor": OVERLAP}),
        "script": "\n".join(map(asset, ("scene.js", "plots.js"))),
    }
    return Template(asset("comparison.html")).substitute(fields).encode()


def _curves(names: list[str], plots: list[list[Record]]) -> list[Record]:
    """Plots with the same title and axes become one, with the first curve of each design."""
    joined: dict[tuple[str, ...], Record] = {}
    for number, (name, own) in enumerate(zip(names, plots, strict=True)):
        for plot in own:
            if not plot["grid"]:
                shared = joined.setdefault((plot["title"], plot["x_label"], plot["y_label"]), plot | {"series": []})
                shared["series"].append(plot["series"][0] | {"name": name, "color": number})
    return list(joined.values())


def _maps(names: list[str], plots: list[list[Record]]) -> list[Record]:
    """The maps of pressure, all on one scale of colors."""
    maps = [(name, plot) for name, own in zip(names, plots, strict=True) for plot in own if plot["grid"]]
    top = max((plot["grid"]["top"] for _, plot in maps), default=0)
    return [
        plot | {"title": f"{name}: {plot['title'].lower()}", "grid": plot["grid"] | {"top": top}} for name, plot in maps
    ]
