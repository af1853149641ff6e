// The controls, and the state that both views share.

let leaving = new AbortController();  // ends the listeners and the timer of the scene that is shown

// A later call shows another scene in the same views. With `keepsView`, the camera stays unless the size has changed.
async function showStage(data, keepsView = false) {
  leaving.abort();
  const { signal } = (leaving = new AbortController()), byId = (id) => document.getElementById(id);
  const scene = await loadScene(data), worst = scene.check?.pairs[0], cycle = scene.angles.slice(0, scene.cyclePoses);
  if (signal.aborted) return;
  byId("plots").replaceChildren(...data.plots.map((plot) => drawPlot(plot, data.overlapColor)));
  byId("parts").replaceChildren();
  [byId("range").selectedIndex, byId("axis").selectedIndex] = [0, 2];
  const misses = cycle.map((angle) => Math.abs(angle - (worst?.input_angle ?? 0)));
  const state = { worstPose: misses.indexOf(Math.min(...misses)), axis: 2, height: 0, cut: false, done: scene.stages.length };
  state.pose = state.worstPose;
  const all = boundsOf(scene, scene.bodies, state.pose), section = sectionView(byId("section"), scene, state, signal);
  const solid = solidView(byId("solid"), scene, state, all.size);
  const place = worst?.place ?? all.middle, zone = worst ? Math.max(7 * scene.module, 3 * Math.abs(worst.min_clearance)) : all.size;

  // The first pose of each range of the motion: a tooth cycle, a whole turn, and a tooth cycle under load.
  const starts = [0, scene.cyclePoses, scene.angles.length - scene.pressures.length, scene.angles.length];

  function showLegend(isLoaded) {
    const colors = (isLoaded ? [...RAMP].reverse() : RAMP).map((color) => `rgb(${color})`);
    byId("legend").hidden = !solid || !(isLoaded || scene.skins.length);
    byId("overlap").hidden = isLoaded;
    byId("legend").querySelector(".ramp").style.background = `linear-gradient(to right, ${colors})`;
    byId("reach").textContent = isLoaded
      ? `${+scene.greatestPressure.toPrecision(3)} MPa, seen through the parts`
      : `${+(1000 * scene.reach).toPrecision(3)} µm of gap`;
  }

  function update() {
    const range = byId("range").selectedIndex, first = starts[range];
    Object.assign(byId("angle"), { max: starts[range + 1] - first - 1, value: state.pose - first });
    showLegend(range === 2);
    byId("angle-value").value = `${scene.angles[state.pose].toFixed(2)}°`;
    Object.assign(byId("height"), { min: all.low[state.axis], max: all.high[state.axis], value: state.height });
    byId("height-value").value = `${state.height.toFixed(2)} mm`;
    byId("cut").checked = state.cut;
    const stage = Math.min(Math.floor(state.done), scene.stages.length - 1), isApart = state.done < scene.stages.length;
    Object.assign(byId("stage"), { max: scene.stages.length, value: state.done });
    byId("stage-value").value = isApart ? `${stage + 1}. ${scene.stages[stage].text}` : "Assembled.";
    byId("explode").textContent = isApart ? "Assemble" : "Explode";
    section.update();
    solid?.update();
  }

  // Through the worst place, but just inside both bodies: an end face has no section.
  function cutThroughPlace() {
    const boxes = (worst?.bodies ?? []).map((name) => boundsOf(scene, scene.bodies.filter((body) => body.name === name), state.pose));
    const low = Math.max(...boxes.map((box) => box.low[state.axis])), high = Math.min(...boxes.map((box) => box.high[state.axis]));
    const inset = Math.min(scene.module / 500, (high - low) / 2);
    state.height = low < high ? Math.min(Math.max(place[state.axis], low + inset), high - inset) : place[state.axis];
  }

  // Whether two flat faces are pushed into each other along z. A cut across z would not show how deep.
  function isAxialOverlap() {
    const depth = -worst?.min_clearance, margin = worst?.uncertainty + scene.module / 1000;
    if (worst?.verdict !== "interference" || !(worst.fit || worst.off_teeth) || depth < 2 * margin) return false;
    const worlds = scene.bodies.filter((body) => worst.bodies.includes(body.name)).map((body) => posed(scene, body, state.pose).world);
    const hasLevel = (world, z) => world.some((value, i) => i % 3 === 2 && Math.abs(value - z) < margin);
    return [0, 1].some((own) => hasLevel(worlds[own], place[2]) && [-depth, depth].some((step) => hasLevel(worlds[1 - own], place[2] + step)));
  }

  function lookAtContacts() {
    assembleUpTo(scene.stages.length);
    const box = boxAround(scene.pressures.map((each) => each.vertices));
    state.cut = false;
    const [x, y, z] = scene.pressures[0].view, from = Math.hypot(x, y, z) > 0.9 ? [x, y, z + 0.25] : [0.45, -0.7, 0.55];
    solid?.look(box.middle, Math.max(1.1 * box.size, 12 * scene.module), from);
  }

  let timer = 0;
  function play(on) {
    clearInterval(timer);
    byId("play").textContent = on ? "Pause" : "Play";
    timer = on && setInterval(() => {
      const slider = byId("angle");
      state.pose += (slider.valueAsNumber + 1) % (+slider.max + 1) - slider.valueAsNumber;
      update();
    }, [Math.min(1500 / scene.cyclePoses, 250), 50, 150][byId("range").selectedIndex]);
  }

  // The steps of the assembly end at input angle 0, which is the first pose of the whole turn.
  function assembleUpTo(done) {
    const wasWhole = state.done === scene.stages.length;
    state.done = done;
    if (done < scene.stages.length) {
      play(false);
      byId("range").selectedIndex = 1;
      state.pose = scene.cyclePoses;
    }
    if (wasWhole && done < scene.stages.length) {
      takeApart(scene, 0);
      const apart = boundsOf(scene, scene.bodies, state.pose);
      Object.assign(state, { axis: 1, height: 0, cut: false, isLying: true });
      byId("axis").selectedIndex = 1;
      section.look(apart.middle, 0.85 * apart.size);
      solid?.look(apart.middle, 1.05 * apart.size, [0.25, 1, 0.3], [1, 0, 0]);
    }
    takeApart(scene, done);
  }

  const actions = {
    explode() {
      assembleUpTo(state.done < scene.stages.length ? scene.stages.length : 0);
      if (state.done) actions.whole();
    },
    stage: () => assembleUpTo(byId("stage").valueAsNumber),
    play: () => play(!timer),
    angle: () => { state.pose = byId("angle").valueAsNumber + starts[byId("range").selectedIndex]; },
    range() {
      state.pose = starts[byId("range").selectedIndex];
      play(Boolean(timer));
      if (byId("range").selectedIndex === 2) lookAtContacts();
    },
    axis() {
      state.axis = byId("axis").selectedIndex;
      cutThroughPlace();
    },
    height: () => { state.height = byId("height").valueAsNumber; },
    cut: () => { state.cut = byId("cut").checked; },
    whole() {
      assembleUpTo(scene.stages.length);
      Object.assign(state, { cut: false, isLying: false });
      section.look(all.middle, 0.85 * all.size);
      solid?.look(all.middle, 0.9 * all.size, [0.3, -0.8, 0.85]);
    },
    worst() {
      play(false);
      assembleUpTo(scene.stages.length);
      byId("range").selectedIndex = 0;
      Object.assign(state, { pose: state.worstPose, isLying: false });
      const side = cutSide(state), far = (side > 0 ? all.low : all.high)[state.axis];
      state.cut = side * (place[state.axis] - far) > scene.module / 2;
      cutThroughPlace();
      section.look(place, zone / 2);
      const from = [[0, -0.2, 0.45], [0.2, 0, 0.45], [0.2, -0.45, 0]][state.axis].with(state.axis, state.cut ? side : -side);
      solid?.look(place, 1.6 * zone, from);
    },
  };
  for (const [id, action] of Object.entries(actions)) {
    byId(id).addEventListener(byId(id).tagName === "BUTTON" ? "click" : "input", () => {
      action();
      update();
    }, { signal });
  }
  signal.addEventListener("abort", () => play(false));
  for (const part of scene.parts) {
    const label = byId("parts").appendChild(document.createElement("label"));
    const box = Object.assign(document.createElement("input"), { type: "checkbox", checked: true });
    const swatch = Object.assign(document.createElement("span"), { className: "swatch" });
    swatch.style.background = part.color;
    label.append(box, swatch, part.name);
    box.addEventListener("input", () => {
      part.shown = box.checked;
      update();
    });
  }

  byId("motion").hidden = scene.angles.length < 2;
  byId("assembly").hidden = !scene.stages.length;
  byId("worst").hidden = !worst;
  byId("solid").firstElementChild.hidden = Boolean(solid);
  const lack = window.THREE ? "This browser has no WebGL" : "The installed trimesh lacks the three.js that gearcad takes from it";
  byId("solid").firstElementChild.textContent = `${lack}, so there is no 3D view. The section and the plots are complete.`;
  Object.assign(byId("range").lastElementChild, { hidden: !scene.pressures.length, disabled: !scene.pressures.length });
  byId("legend").querySelector(".swatch").style.background = scene.overlapColor;
  if (!(keepsView && solid?.fitsView)) actions.whole();
  if (isAxialOverlap()) byId("axis").selectedIndex = state.axis = 1;
  cutThroughPlace();
  section.look(place, zone);
  if (scene.pressures.length && worst.verdict !== "interference" && !keepsView) {
    byId("range").selectedIndex = 2;
    actions.range();
  }
  update();
  document.body.classList.add("ready");
}
