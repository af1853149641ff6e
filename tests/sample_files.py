"""Bodies and files for the tests of the readers."""

import json
import zipfile

import numpy as np
import trimesh


def cube(size=10, at=(0, 0, 0)):
    return trimesh.creation.box([size] * 3).apply_translation(at)


def checked(run, *files):
    result = run("check", *files, "--json")
    return result.exit_code, json.loads(result.stdout)


def open_tube():
    tube = trimesh.creation.cylinder(5, 10, sections=12)
    tube.update_faces(tube.face_normals[:, 2] < 0.5)
    return tube.export(file_type="stl")


def write_3mf(path, objects, items):
    """`objects` are (name, mesh or the numbers of components); `items` are (object number, attributes)."""
    resources = ""
    for number, (name, content) in enumerate(objects, 1):
        if isinstance(content, int | tuple):
            components = "".join(f'<component objectid="{each}"/>' for each in np.atleast_1d(content))
            body = f"<components>{components}</components>"
        else:
            vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in content.vertices)
            faces = "".join(f'<triangle v1="{a}" v2="{b}" v3="{c}"/>' for a, b, c in content.faces)
            body = f"<mesh><vertices>{vertices}</vertices><triangles>{faces}</triangles></mesh>"
        resources += f'<object id="{number}" name="{name}">{body}</object>'
    build = "".join(f'<item objectid="{number}" {more}/>' for number, more in items)
    with zipfile.ZipFile(path, "w") as archive:
        model = f'<model unit="millimeter"><resources>{resources}</resources><build>{build}</build></model>'
        archive.writestr("3D/3dmodel.model", model)
