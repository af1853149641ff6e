// The bodies in their poses, for both views.

const RAMP = [[253, 231, 37], [122, 209, 81], [34, 168, 132], [42, 120, 142], [120, 150, 180]];

// The color of a gap, from 0 (none) to 1 (the widest that is shown), as [r, g, b].
function rampColor(share) {
  const at = Math.min(Math.max(share, 0), 0.9999) * (RAMP.length - 1);
  const low = Math.floor(at);
  return RAMP[low].map((value, i) => value + (RAMP[low + 1][i] - value) * (at - low));
}

async function loadScene(data) {
  const packed = Uint8Array.from(atob(data.blob), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());

  function numbers({ at, count, width, unit }, Type = Float64Array) {
    const whole = new Int32Array(count);
    for (let i = 0; i < count; i++) {
      for (let byte = 0; byte < 4; byte++) whole[i] |= bytes[at + byte * count + i] << (8 * byte);
      if (i >= width) whole[i] += whole[i - width];
    }
    return new Type(whole).map((value) => value * unit);
  }

  const geometry = (each) => ({ ...each, vertices: numbers(each.vertices), faces: numbers(each.faces, Uint32Array) });
  const parts = data.parts.map((part) => ({ ...geometry(part), shown: true }));
  const bodies = data.bodies.map((body) => ({
    ...body, part: parts[body.part], turns: numbers(body.turns), moves: numbers(body.moves), offset: [0, 0, 0],
  }));
  const named = (name) => bodies.find((body) => body.name === name);
  const skins = data.skins.map((skin) => ({ ...geometry(skin), body: named(skin.body), gaps: numbers(skin.gaps, Uint8Array) }));
  const pressures = data.pressures.map((each) => ({ ...geometry(each), view: each.view, steps: numbers(each.steps, Uint8Array) }));
  return { ...data, parts, bodies, skins, pressures, overlapping: data.overlapping.map((pair) => pair.map(named)) };
}

// A body's pose, as the 12 numbers of a 3 x 4 matrix by rows.
function poseOf(body, pose) {
  const i = body.moves.length > 3 ? pose : 0;
  return [0, 1, 2].flatMap((row) => [...body.turns.subarray(9 * i + 3 * row, 9 * i + 3 * row + 3), body.moves[3 * i + row] + body.offset[row]]);
}

// Draw the bodies apart, as they stand when so many stages of the assembly are done. A fraction leaves one under way.
function takeApart(scene, done) {
  const named = new Map(scene.bodies.map((body) => [body.name, Object.assign(body, { offset: [0, 0, 0], last: null })]));
  scene.stages.forEach((stage, i) => {
    for (const { bodies, path } of stage.moves) {
      const along = Math.min(Math.max(i + 1 - done, 0), 1) * path.length, leg = Math.min(Math.floor(along), path.length - 1);
      const from = path[leg - 1] ?? [0, 0, 0], offset = from.map((value, k) => value + (path[leg][k] - value) * (along - leg));
      for (const body of bodies.map((name) => named.get(name))) body.offset = body.offset.map((value, k) => value + offset[k]);
    }
  });
}

function transformed(m, points) {
  const moved = new Float64Array(points.length);
  for (let i = 0; i < points.length; i += 3) {
    const x = points[i], y = points[i + 1], z = points[i + 2];
    for (let row = 0; row < 3; row++) moved[i + row] = m[4 * row] * x + m[4 * row + 1] * y + m[4 * row + 2] * z + m[4 * row + 3];
  }
  return moved;
}

// Points of a body in its own frame, deformed by its wave if it has one. This follows geometry/bending.py.
function bent(body, points, degrees) {
  const wave = body.bend;
  if (!wave) return points;
  const moved = points.slice(), pitch = 2 * Math.PI / wave.teeth, neutral = wave.neutral_radius;
  for (let i = 0; i < points.length; i += 3) {
    const radius = Math.hypot(points[i], points[i + 1]), angle = Math.atan2(points[i + 1], points[i]);
    const rise = Math.min(Math.max((radius - wave.root_radius) / wave.blend, 0), 1);
    const carrier = angle - rise ** 3 * (10 - 15 * rise + 6 * rise ** 2) * (angle - pitch * Math.round(angle / pitch));
    const cone = radius < wave.boss ? 0 : Math.max(wave.diaphragm - points[i + 2], 0) / (wave.diaphragm - wave.middle);
    const fromCrest = carrier - wave.speed * degrees * Math.PI / 180;
    let out = 0, turn = carrier, lean = 0;
    for (let k = 0; k < wave.harmonics.length; k++) {
      const n = 2 * k + 2, size = cone * wave.harmonics[k], sine = size * Math.sin(n * fromCrest) / neutral;
      out += size * Math.cos(n * fromCrest);
      turn -= sine / n;
      lean += sine * (n - 1 / n);
    }
    const x = radius * Math.cos(angle - carrier) - neutral, y = radius * Math.sin(angle - carrier);
    moved[i] = (neutral + out) * Math.cos(turn) + x * Math.cos(turn + lean) - y * Math.sin(turn + lean);
    moved[i + 1] = (neutral + out) * Math.sin(turn) + x * Math.sin(turn + lean) + y * Math.cos(turn + lean);
  }
  return moved;
}

// A body's vertices in a pose: `own` in its frame, `world` in the assembly. The last pose is remembered.
function posed(scene, body, pose) {
  if (body.last?.pose !== pose) {
    const own = bent(body, body.part.vertices, scene.angles[pose]);
    body.last = { pose, own, world: transformed(poseOf(body, pose), own) };
  }
  return body.last;
}

function boundsOf(scene, bodies, pose) {
  return boxAround(bodies.map((body) => posed(scene, body, pose).world));
}

function boxAround(clouds) {
  const low = [Infinity, Infinity, Infinity], high = [-Infinity, -Infinity, -Infinity];
  for (const points of clouds) {
    points.forEach((value, i) => {
      low[i % 3] = Math.min(low[i % 3], value);
      high[i % 3] = Math.max(high[i % 3], value);
    });
  }
  return { low, high, middle: low.map((value, i) => (value + high[i]) / 2), size: Math.hypot(...low.map((value, i) => high[i] - value)) };
}
