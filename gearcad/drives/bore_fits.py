"""Enter the limits of each bore that has a `bore_fit`, whether the design, the drive or a bearing sized it."""

from gearcad.drives.layout import Layout
from gearcad.errors import Change, Infeasible
from gearcad.keys.load import part_tables, table_of
from gearcad.stock import fits


def enter_bore_fits(layout: Layout) -> None:
    for table, features in part_tables(layout.sheet.keys).items():
        if not (fit := getattr(features, "bore_fit", None)):
            continue
        key = f"{table}.bore_fit"
        without = Change({key: None})
        own = [part.values for name, part in layout.parts.items() if table_of(layout.sheet.keys, name) == table]
        if not own or not all("bore" in values for values in own):
            bores = [Change({f"{table}.bore": size}) for size in (10, 5, 2)]
            raise Infeasible(key, "needs a bore as well", *bores, without, code="alone")
        if layout.sheet.play:
            problem = "both set the play in the bore; give one of the two"
            raise Infeasible(f"{key} and fit_clearance", problem, without, Change({"fit_clearance": None}), code="both")
        for values in own:
            if not (found := fits.deviations(bore := values["bore"], fit)):
                raise Infeasible(key, f"is known for bores up to {fits.LARGEST} mm only", without)
            values |= {"bore_fit": fit, "least_bore": bore + found[0], "greatest_bore": bore + found[1]}
