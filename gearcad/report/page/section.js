// The section view: the posed meshes cut by a plane, true to scale, on a plain canvas.

// The side from which a cut is seen, along its axis. That is where the camera stands: at -y, or at +y for a drive that
// lies on its side to be taken apart.
const cutSide = (state) => (state.axis === 1 && !state.isLying ? -1 : 1);

// The axes that run to the right and upward in the section, as they do in the 3D view.
function sectionAxes(state) {
  const axes = [(state.axis + 1) % 3, (state.axis + 2) % 3];
  return cutSide(state) > 0 ? axes : axes.reverse();
}

// The closed loops in which a plane square to an axis cuts a mesh.
function sliced(points, faces, state) {
  const { axis, height } = state, [across, up] = sectionAxes(state), count = points.length / 3, links = new Map();
  for (let f = 0; f < faces.length; f += 3) {
    let entry, exit;
    for (let side = 0; side < 3; side++) {
      const a = faces[f + side], b = faces[f + (side + 1) % 3];
      const above = points[3 * a + axis] > height;
      if (above === points[3 * b + axis] > height) continue;
      if (above) entry = [b, a];
      else exit = [a, b];
    }
    if (entry) links.set(entry[0] * count + entry[1], exit);
  }
  const path = new Path2D();
  for (const start of links.keys()) {
    for (let key = start, first = true; links.has(key); first = false) {
      const [a, b] = links.get(key);
      const share = (height - points[3 * a + axis]) / (points[3 * b + axis] - points[3 * a + axis]);
      const at = (i) => points[3 * a + i] + share * (points[3 * b + i] - points[3 * a + i]);
      path[first ? "moveTo" : "lineTo"](at(across), at(up));
      links.delete(key);
      key = a * count + b;
    }
    path.closePath();
  }
  return path;
}

function sectionView(canvas, scene, state, signal) {
  const pen = canvas.getContext("2d");
  let center = [0, 0, 0], span = 1, paths = new Map();
  const axes = () => sectionAxes(state);
  const pixelsPerMm = () => Math.min(canvas.clientWidth, canvas.clientHeight) / span;

  function draw() {
    const width = canvas.clientWidth, height = canvas.clientHeight, zoom = pixelsPerMm(), [across, up] = axes();
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.save();
    pen.transform(zoom, 0, 0, -zoom, width / 2 - zoom * center[across], height / 2 + zoom * center[up]);
    Object.assign(pen, { lineWidth: 0.8 / zoom, lineJoin: "round", strokeStyle: "#26323e" });
    for (const [body, path] of paths) {
      pen.fillStyle = body.part.color;
      pen.fill(path, "evenodd");
    }
    paths.forEach((path) => pen.stroke(path));
    pen.fillStyle = pen.strokeStyle = scene.overlapColor;
    for (const [first, second] of scene.overlapping.filter((pair) => pair.every((body) => paths.has(body)))) {
      pen.save();
      pen.clip(paths.get(first), "evenodd");
      pen.fill(paths.get(second), "evenodd");
      pen.restore();
    }
    if (scene.check && state.pose === state.worstPose) {
      const place = scene.check.pairs[0].place;
      Object.assign(pen, { lineWidth: 2 / zoom, strokeStyle: "#1c2733" });
      pen.setLineDash([5 / zoom, 3 / zoom]);
      pen.beginPath();
      pen.arc(place[across], place[up], 18 / zoom, 0, 2 * Math.PI);
      pen.stroke();
    }
    pen.restore();

    const bar = roundStep(50 / zoom);
    pen.fillStyle = "#fffd";
    pen.fillRect(8, height - 40, bar * zoom + 16, 32);
    Object.assign(pen, { fillStyle: "#1c2733", font: "12px system-ui, sans-serif" });
    pen.fillRect(16, height - 17, bar * zoom, 3);
    pen.fillText(bar < 1 ? `${+(1000 * bar).toPrecision(3)} µm` : `${bar} mm`, 16, height - 23);
  }

  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const [across, up] = axes(), before = pixelsPerMm();
    span *= Math.exp(Math.sign(event.deltaY) * 0.25);
    const change = 1 / before - 1 / pixelsPerMm();
    center[across] += (event.offsetX - canvas.clientWidth / 2) * change;
    center[up] -= (event.offsetY - canvas.clientHeight / 2) * change;
    draw();
  }, { passive: false, signal });
  canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId), { signal });
  canvas.addEventListener("pointermove", (event) => {
    if (!event.buttons) return;
    center[axes()[0]] -= event.movementX / pixelsPerMm();
    center[axes()[1]] += event.movementY / pixelsPerMm();
    draw();
  }, { signal });
  const observer = new ResizeObserver(draw);
  observer.observe(canvas);
  signal.addEventListener("abort", () => observer.disconnect());

  return {
    look(place, size) {
      [center, span] = [[...place], size];
    },
    update() {
      const cut = (body) => sliced(posed(scene, body, state.pose).world, body.part.faces, state);
      paths = new Map(scene.bodies.filter((body) => body.part.shown).map((body) => [body, cut(body)]));
      draw();
    },
  };
}
