"""Assertions that every kind of drive must meet."""

import re
import tomllib

import numpy as np
import pytest
from OCP.ShapeAnalysis import ShapeAnalysis_ShapeContents, ShapeAnalysis_ShapeTolerance
from oracles import as_saved

import gearcad
from gearcad.keys.advice import changed


def assert_sound(solid, mesh, name=""):
    """One valid solid with no corner inside a face, and one closed STL body of the same volume."""
    saved = as_saved(mesh)
    assert saved.is_volume, name
    assert saved.body_count == 1, name
    assert saved.area_faces.min() > 0, name
    assert len(solid.Solids()) == 1, name
    assert solid.isValid(), name
    # The kernel's quick integration is up to 1% off on trimmed splines, so its exact one decides in doubt.
    volume = pytest.approx(saved.volume, rel=0.004)
    assert solid.Volume() == volume or solid.Volume(tol=1e-5) == volume, name
    contents = ShapeAnalysis_ShapeContents()
    contents.Perform(solid.wrapped)
    assert contents.NbC0Surfaces() == contents.NbC0Curves() == 0, name
    assert ShapeAnalysis_ShapeTolerance().Tolerance(solid.wrapped, 1) <= 1e-4, name


def offers(message):
    """The changes that a refusal says will work, read back from its words."""
    found = []
    for sentence in re.findall(
        r"(?:\. |; or )((?:[Ll]eaving out [\w.]+|[\w.]+ = )(?:(?!\. |; or ).)*?) (?:works|builds)", message
    ):
        new, _, gone = re.sub("^[Ll]eaving out ", " in place of ", sentence).partition(" in place of ")
        changes = dict.fromkeys(gone.split(" and ") if gone else ())
        for step in new.split(" together with ") if new else ():
            key, _, value = step.partition(" = ")
            changes[key] = tomllib.loads(f"value = {value}")["value"]
        found.append(changes)
    return found


def assert_offers_build(kind, keys, message):
    assert offers(message), message
    for changes in offers(message):
        assert kind(**changed(keys, changes)).parts


def assert_refused(kind, keys, *words):
    """The design is refused in these words, and each value that is offered really builds."""
    with pytest.raises(gearcad.DesignError) as refusal:
        kind(**keys)
    message = str(refusal.value)
    for word in words:
        assert word in message
    assert_offers_build(kind, keys, message)


def built_or_refused(kind, keys):
    """The drive, or None if it is refused with a value that builds."""
    try:
        return kind(**keys)
    except gearcad.DesignError as refusal:
        assert_offers_build(kind, keys, str(refusal))
        return None


def moments(report, body):
    """In each pose, the size of the moment of the contact forces about a body's own Z axis, in N·m."""
    found = []
    for pose, contacts in zip(report["poses"], report["load"]["contacts"], strict=True):
        matrix, total = np.array(pose["bodies"][body]["matrix"]), 0
        for contact in contacts:
            if body in contact["bodies"]:
                force = np.array(contact["force"]) * (1 if contact["bodies"][1] == body else -1)
                total += np.cross(contact["point"] - matrix[:3, 3], force) @ matrix[:3, 2]
        found.append(abs(total) / 1000)
    return np.array(found)
