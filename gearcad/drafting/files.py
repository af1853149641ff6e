"""Make the files of a drive's drawings."""

from collections.abc import Iterator

from gearcad.drafting import fonts
from gearcad.drafting.assembly_sheet import assembly_sheet
from gearcad.drafting.convention import Conventional
from gearcad.drafting.dxf import dxf
from gearcad.drafting.fits import chosen_fits
from gearcad.drafting.part_sheet import Job, part_sheet
from gearcad.drafting.pdf import pdf
from gearcad.drafting.sheet import Sheet
from gearcad.drafting.survey import Survey
from gearcad.drafting.units import Units
from gearcad.drives.layout import Layout
from gearcad.formats.csv_out import as_csv
from gearcad.formats.geometry_files import ASSEMBLY, DRAWING, OutputFile
from gearcad.formats.names import file_name
from gearcad.geometry.surface import Row
from gearcad.model import Notice, Part
from gearcad.report.record import Record, exit_code


def drawing_files(
    layout: Layout, record: Record, has_points: bool, notes: list[Notice], warnings: list[Notice]
) -> Iterator[OutputFile]:
    """Yield each sheet as PDF and as DXF; and the point files that they refer to, unless the build `has_points`."""
    parts = layout.mechanism.without_added().parts
    if own := [name for name, part in layout.parts.items() if not part.exact]:
        notes.append(Notice("no_drawing", f"What was read from a file has no drawing: {', '.join(own)}."))
    if lacking := {
        letter for name in (layout.name, *parts) for letter in fonts.printable(name) if not fonts.font_for(letter)
    }:
        message = (
            f"No font on this computer has the letters {''.join(sorted(lacking))}. The drawings hold them as text, but "
            "the PDF shows a box in place of each. Install a font for that script, such as one of the Noto fonts."
        )
        warnings.append(Notice("missing_font", message))
    for name, sheet in sheets(layout, _units(layout, notes), _cautions(layout, record)):
        yield OutputFile(name, "pdf", pdf(sheet), DRAWING)
        yield OutputFile(name, "dxf", dxf(sheet), DRAWING)
        if name in parts and _goes_by_points(layout, parts[name]) and not has_points:
            yield OutputFile(name, "csv", as_csv(["x", "y", "z"], parts[name].points()))


def sheets(layout: Layout, units: Units, cautions: list[str]) -> Iterator[tuple[str, Sheet]]:
    """The sheet of each part that is made, by its name; and then that of the assembly."""
    mechanism, stem = layout.mechanism.without_added(), file_name(layout.name)
    made = {name: part for name, part in mechanism.parts.items() if part.exact and not part.bought}
    if not made:
        return
    bodies = {name: Conventional(part) for name, part in mechanism.parts.items()}
    surveys = {name: Survey(body) for name, body in bodies.items() if body.part.exact and not _is_rack(body.part)}
    job = Job(layout, units, chosen_fits(mechanism, surveys, layout.sheet.play), cautions)
    for name, part in made.items():
        point_file = f"{stem}-{file_name(name)}.csv" if _goes_by_points(layout, part) else None
        yield name, part_sheet(job, part, surveys.get(name), point_file)
    if len(mechanism.bodies) > 1:
        bent = {
            body.part.name: Conventional(body.assembled)
            for body in mechanism.bodies
            if body.part.bent and not body.bend
        }
        # Lobes are drawn as they are, since the surface of their tips would run through the pins.
        lobed = {
            name: Conventional(part, with_teeth=True)
            for name, part in made.items()
            if "reference_diameter" not in part.values and part.tooth_rows
        }
        yield ASSEMBLY, assembly_sheet(job, bodies | lobed | bent)


def _is_rack(part: Part) -> bool:
    return any(isinstance(row.repeat, Row) for row in part.tooth_rows)


def _goes_by_points(layout: Layout, part: Part) -> bool:
    """So does whatever its kind does not describe, such as a cam."""
    toothings = layout.sheet.toothings.get(part.name)
    return any(each.by_points for each in toothings) if toothings else bool(part.tooth_rows)


def _units(layout: Layout, notes: list[Notice]) -> Units:
    keys = layout.sheet.keys
    if keys.drawing_units is None and getattr(keys, "diametral_pitch", None):
        message = (
            'The drawings are in inches, since the design gives a diametral_pitch. drawing_units = "mm" changes that.'
        )
        notes.append(Notice("drawing_units", message))
        return Units(inches=True)
    return Units(keys.drawing_units == "inch")


def _cautions(layout: Layout, record: Record) -> list[str]:
    """A sheet leaves the report behind, so it must itself say if the drive failed its check, or had none."""
    cautions = [f"DO NOT MAKE. {each['message']}" for each in record["warnings"] if each["code"] == "allowance_jams"]
    if exit_code(record):
        cautions.append(f'DO NOT MAKE. This design failed its check, with the verdict "{record["check"]["verdict"]}".')
    if layout.mechanism.checked_pairs and not record.get("check"):
        cautions.append("This design was not checked for interference.")
    return cautions
