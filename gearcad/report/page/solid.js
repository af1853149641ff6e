// The 3D view, on three.js. It is null where there is no WebGL.

let studio;  // One renderer and one camera serve every scene, since a new WebGL context is slow to start.

function newStudio(holder) {
  const canvas = document.createElement("canvas");
  const context = window.THREE && canvas.getContext("webgl2", { antialias: true, preserveDrawingBuffer: true });
  if (!context) return null;
  holder.appendChild(canvas);
  const renderer = new THREE.WebGLRenderer({ canvas, context });
  renderer.setPixelRatio(devicePixelRatio);
  renderer.setClearColor(0xffffff);
  const camera = new THREE.PerspectiveCamera(28), room = new THREE.Scene();
  const lamp = new THREE.DirectionalLight(0xffffff, 0.45);
  lamp.position.set(0.5, 0.8, 1);
  camera.add(lamp, lamp.target);
  room.add(camera, new THREE.AmbientLight(0xffffff, 0.6));
  const controls = new THREE.TrackballControls(camera, canvas);
  Object.assign(controls, { staticMoving: true, rotateSpeed: 3, zoomSpeed: 2.5, panSpeed: 0.25, keys: [] });
  const made = { renderer, camera, controls, room, size: 0, framedSize: 0, world: null, draw };

  function draw() {
    if (!holder.clientHeight) return;
    const distance = camera.position.distanceTo(controls.target);
    Object.assign(camera, { aspect: holder.clientWidth / holder.clientHeight, near: distance / 20, far: 2 * (distance + made.size) });
    camera.updateProjectionMatrix();
    renderer.render(room, camera);
  }
  controls.addEventListener("change", draw);
  for (const name of ["pointermove", "wheel"]) canvas.addEventListener(name, () => requestAnimationFrame(() => controls.update()));
  canvas.addEventListener("pointerdown", () => controls.handleResize());
  new ResizeObserver(() => {
    renderer.setSize(holder.clientWidth, holder.clientHeight, false);
    draw();
  }).observe(holder);
  return made;
}

function solidView(holder, scene, state, size) {
  studio ??= newStudio(holder);
  if (!studio) return null;
  const { renderer, camera, controls, draw } = studio, world = new THREE.Group(), plane = new THREE.Plane();
  // The materials of the scene before are left to the garbage collector, which keeps their shaders compiled.
  studio.world?.removeFromParent().traverse((each) => each.geometry?.dispose());
  Object.assign(studio, { world, size }).room.add(world);

  function geometryOf(points, faces) {
    const geometry = new THREE.BufferGeometry().setIndex(new THREE.BufferAttribute(faces, 1));
    return geometry.setAttribute("position", new THREE.BufferAttribute(new Float32Array(points), 3));
  }

  const shared = new Map(scene.parts.map((part) => [part, geometryOf(part.vertices, part.faces)]));
  const groups = new Map(scene.bodies.map((body) => {
    const group = new THREE.Group(), color = new THREE.Color(body.part.color);
    group.matrixAutoUpdate = false;
    // Pushed back a little, so that the colors lie on top. Where a body is cut, its inside shows as one flat tone.
    const behind = { polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 4 };
    group.add(
      new THREE.Mesh(shared.get(body.part), new THREE.MeshPhongMaterial({ color, flatShading: true, shininess: 25, ...behind })),
      new THREE.Mesh(shared.get(body.part), new THREE.MeshBasicMaterial({ color: color.clone().multiplyScalar(0.8), side: THREE.BackSide, ...behind })),
    );
    group.children.forEach((mesh) => { mesh.frustumCulled = false; });
    world.add(group);
    return [body, group];
  }));

  // Gaps are looked up in a strip of colors, so that the edge of an overlap is sharp inside a facet.
  const strip = new Uint8Array(4 * 256), overlap = new THREE.Color(scene.overlapColor);
  for (let i = 1; i <= scene.gapSteps; i++) strip.set([...rampColor((i - 1) / (scene.gapSteps - 1)), 255], 4 * i);
  strip.set([...overlap.toArray().map((value) => 255 * value), 255]);
  const map = new THREE.DataTexture(strip, 256, 1);
  map.needsUpdate = true;
  const paint = new THREE.MeshBasicMaterial({ map, alphaTest: 0.5, side: THREE.DoubleSide });
  // An overlap lies inside the other body, so it is drawn through everything.
  const through = new THREE.MeshBasicMaterial({ color: overlap, depthTest: false, transparent: true, side: THREE.DoubleSide });
  // So does a contact.
  const pressed = new THREE.MeshBasicMaterial({ map, depthTest: false, transparent: true, side: THREE.DoubleSide });
  let painted = [];

  function coloredGeometry(points, faces, steps) {
    const uv = new Float32Array(2 * steps.length);
    steps.forEach((step, i) => { uv[2 * i] = (step + 0.5) / 256; });
    return geometryOf(points, faces).setAttribute("uv", new THREE.BufferAttribute(uv, 2));
  }

  function paintPressure({ vertices, faces, steps }) {
    const mesh = new THREE.Mesh(coloredGeometry(vertices, faces, steps), pressed);
    mesh.renderOrder = 1;
    world.add(mesh);
    return mesh;
  }

  function paintSkin(skin) {
    const pose = scene.shadedPoses[state.pose], count = skin.vertices.length / 3, teeth = skin.teeth[pose];
    const first = count * skin.teeth.slice(0, pose).reduce((sum, each) => sum + each.length, 0);
    const gaps = skin.gaps.subarray(first, first + count * teeth.length);
    const points = new Float64Array(3 * gaps.length), faces = new Uint32Array(skin.faces.length * teeth.length), deep = [];
    const step = new THREE.Matrix4().set(...skin.step, 0, 0, 0, 1), place = new THREE.Matrix4();
    let reached = 0;
    teeth.forEach((tooth, n) => {
      for (; reached < tooth; reached++) place.multiply(step);
      points.set(transformed(place.clone().transpose().elements, skin.vertices), 3 * count * n);
      faces.set(skin.faces.map((index) => index + count * n), skin.faces.length * n);
    });
    for (let f = 0; f < faces.length; f += 3) {
      if (!gaps[faces[f]] || !gaps[faces[f + 1]] || !gaps[faces[f + 2]]) deep.push(faces[f], faces[f + 1], faces[f + 2]);
    }
    const placed = bent(skin.body, points, scene.angles[state.pose]), colored = coloredGeometry(placed, faces, gaps);
    const meshes = [new THREE.Mesh(colored, paint), new THREE.Mesh(geometryOf(placed, new Uint32Array(deep)), through)];
    meshes[1].renderOrder = 1;
    groups.get(skin.body).add(...meshes);
    return meshes;
  }

  return {
    fitsView: Math.abs(Math.log(size / studio.framedSize)) < 0.1,
    look(place, span, from, up = [0, 0, 1]) {
      const narrow = Math.min(holder.clientWidth / holder.clientHeight, 1);
      studio.framedSize = size;
      controls.target.set(...place);
      camera.up.set(...up);
      camera.position.set(...from).setLength(1.9 * span / narrow).add(controls.target);
      camera.lookAt(controls.target);
    },
    update() {
      const pressure = scene.pressures[state.pose - scene.angles.length + scene.pressures.length];
      for (const [body, group] of groups) {
        // Under load, only the parts whose flanks are colored stay solid.
        const opacity = pressure && !body.part.isPressed ? 0.12 : body.part.seeThrough ? 0.3 : 1;
        const material = group.children[0].material;
        if (material.opacity !== opacity) Object.assign(material, { opacity, transparent: opacity < 1, depthWrite: opacity === 1, needsUpdate: true });
        group.visible = body.part.shown;
        group.children[1].visible = state.cut && opacity === 1;
        group.matrix.set(...poseOf(body, state.pose), 0, 0, 0, 1);
        group.matrixWorldNeedsUpdate = true;
        if (body.bend) shared.get(body.part).attributes.position.copyArray(posed(scene, body, state.pose).own).needsUpdate = true;
      }
      for (const mesh of painted) mesh.removeFromParent().geometry.dispose();
      painted = state.pose < scene.cyclePoses ? scene.skins.flatMap(paintSkin) : [];
      if (pressure) painted.push(paintPressure(pressure));
      plane.set(new THREE.Vector3().setComponent(state.axis, -cutSide(state)), cutSide(state) * state.height);
      renderer.clippingPlanes = state.cut ? [plane] : [];
      draw();
    },
  };
}
