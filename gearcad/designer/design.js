// The form of `gearcad design`. The design is the text of its file, which the server edits and builds.

const TYPING_PAUSE = 25, WATCH_PERIOD = 1000;  // milliseconds
const token = new URLSearchParams(location.search).get("token"), element = (id) => document.getElementById(id);
// `version` counts the changes. An answer to an earlier one is dropped.
const design = { text: "", savedText: "", kind: "", watched: "", stamp: "", version: 0, isNew: true, tables: [], solved: {} };
const fields = new Map();
// The texts before each change. All that is typed into one field in a row is one change, and starts from the same text.
// So a value that is cleared and typed again keeps its place and its comment.
const earlier = [];
let typedLast = "";
let typed = {}, pause = 0, edits = Promise.resolve(), formShape = "";

function make(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}
const button = (onclick, ...children) => make("button", { type: "button", onclick }, ...children);

async function ask(request, body = {}) {
  try {
    const response = await fetch(`/${request}`, { method: "POST", headers: { "X-Token": token }, body: JSON.stringify(body) });
    return await (response.headers.get("Content-Type") === "application/json" ? response.json() : response.blob());
  } catch {
    return { refusal: "gearcad design does not answer. Start it again, and open the address that it prints.", offers: [] };
  }
}

function tell(words, ...buttons) {
  element("banner").replaceChildren(words, ...buttons, button(() => { element("banner").hidden = true; }, "Close"));
  element("banner").hidden = false;
}

// The form

function fieldOf({ key, label, unit, doc, limits, choices }) {
  const id = `key-${key}`, input = make(choices.length ? "select" : "input", { id, title: `${key}: ${limits}`, spellcheck: false });
  input.append(...(choices.length ? ["", ...choices] : []).map((choice) => new Option(choice, choice)));
  input.setAttribute("aria-describedby", `doc-${key}`);
  input.addEventListener("input", () => {
    typed[key] = input.value;
    markStale();
    clearTimeout(pause);
    pause = setTimeout(change, TYPING_PAUSE);
  });
  fields.set(key, input);
  const meaning = make("small", { id: `doc-${key}` }, doc);
  return make("div", { className: "field" }, make("label", { htmlFor: id }, label), input, make("span", {}, unit), meaning);
}

function groupOf(group, openTables) {
  const list = group.table.split(".")[0], focusList = () => element(`add-${list}`)?.focus();
  if (group.add) return Object.assign(button(() => change(group.add).then(focusList), group.title, make("br"), make("small", {}, group.doc)), { id: `add-${list}` });
  const isGiven = group.fields.some((field) => field.value);
  const open = openTables ? openTables.has(group.table || group.title) : Boolean(group.open || (isGiven && !group.remove));
  const details = make("details", { open }, make("summary", {}, group.title), ...group.fields.map(fieldOf));
  if (group.remove) details.append(button(() => change({ [group.table]: null }).then(focusList), "Remove it"));
  Object.assign(details.dataset, { table: group.table, isPart: group.isPart || "" });
  return details;
}

// The fields are made again only if the form has other keys, so that the one with the focus keeps it.
function showForm(groups, keepsFocused) {
  const shape = groups.map((group) => group.fields.map((field) => field.key)).join();
  if (shape !== formShape) {
    const open = [...element("form").querySelectorAll("details[open]")].map((details) => details.dataset.table || details.firstChild.textContent);
    fields.clear();
    element("form").replaceChildren(...groups.map((group) => groupOf(group, formShape && new Set(open))));
    formShape = shape;
  }
  const titles = groups.filter((group) => !group.add).map((group) => group.title);
  element("form").querySelectorAll("summary").forEach((summary, i) => { summary.textContent = titles[i]; });
  for (const { key, value } of groups.flatMap((group) => group.fields)) {
    const input = fields.get(key);
    if (key in typed || (keepsFocused && input === document.activeElement)) continue;
    if (input.options && ![...input.options].some((option) => option.value === value)) input.add(new Option(value, value));
    input.value = value;
  }
}

function showSolved() {
  for (const [key, input] of fields) {
    if (input.options) input.options[0].textContent = design.solved[key] ? `(${design.solved[key]})` : "";
    else input.placeholder = design.solved[key] ?? "";
  }
  for (const details of element("form").querySelectorAll("details[data-is-part='true']")) {
    const isGiven = [...details.querySelectorAll("input, select")].some((input) => input.value);
    details.hidden = !isGiven && !design.tables.includes(details.dataset.table) && !details.contains(document.activeElement);
  }
}

function clearFaults() {
  document.querySelectorAll(".fault").forEach((fault) => fault.remove());
  fields.forEach((input) => input.removeAttribute("aria-invalid"));
}

// Each line of a refusal begins with its keys, and stands at the field of one of them: the one with the focus, if it can.
function showRefusal({ refusal, offers }) {
  clearFaults();
  const lines = refusal.split("\n");
  for (const line of lines) {
    const named = line.split(":")[0].split(" and ").map((key) => fields.get(key)).filter(Boolean);
    const input = named.find((each) => each === document.activeElement) ?? named[0];
    const own = offers.filter(({ words }) => lines.length === 1 || line.toLowerCase().includes(words.toLowerCase()));
    const take = (changes) => () => {
      input?.focus();
      change(changes);
    };
    const fault = make("div", { className: "fault", role: "alert" }, make("div", {}, line), ...own.map(({ words, changes }) => button(take(changes), words)));
    (input?.parentElement ?? element("refusal")).append(fault);
    if (!input) continue;
    input.setAttribute("aria-invalid", "true");
    Object.assign(input.closest("details"), { open: true, hidden: false });
    const words = `Go to ${input.labels[0].textContent.toLowerCase()}`;
    element("refusal").append(make("div", { className: "fault" }, make("div", {}, line), button(() => input.focus(), words)));
  }
  element("head").className = "refused";
  element("badge").textContent = "refused";
}

// The result

function markStale() {
  design.version++;
  element("work").classList.add("stale");
  element("head").className = "";
  element("badge").textContent = "working";
  element("downloads").hidden = true;
}

async function showResult({ texts, stage, solved, tables, isLast }, version) {
  await showStage(stage, !design.isNew);
  if (version !== design.version) return;
  clearFaults();
  for (const id of ["headline", "finding", "advice", "warnings", "notes", "load", "sheet", "pairs", "badge"]) {
    element(id).innerHTML = texts[id];  // The server has escaped all text in these.
  }
  if (!isLast) [element("badge").textContent, element("finding").textContent] = ["checking", ""];
  else if (texts.verdict === "unchecked") element("badge").textContent = texts.badge.replace("unchecked", "built");
  element("head").className = isLast ? texts.verdict + texts.warned : "";
  Object.assign(design, { solved, tables, isNew: false });
  showSolved();
  element("work").classList.remove("stale");
}

async function draft(version) {
  let answer = await ask("draft", { text: design.text, name: element("file").value });
  const { job } = answer;
  while (version === design.version) {
    if (answer.cancelled) return showRefusal({ refusal: "Another tab has taken over. Change any field to go on here.", offers: [] });
    if (answer.refusal) return showRefusal(answer);
    const next = answer.isLast ? null : ask("verdict", { job });
    await showResult(answer, version);
    if (!next) return;
    answer = await next;
  }
}

// Edits follow each other, since each starts from the text that the one before has left.
function change(changes = {}) {
  markStale();
  const version = design.version;
  edits = edits.then(async () => {
    const sent = typed;
    typed = {};
    const keys = Object.keys(changes).length ? "" : Object.keys(sent).join(), goesOn = keys && keys === typedLast;
    const answer = await ask("edit", { text: goesOn ? earlier.at(-1) : design.text, typed: sent, changes });
    if (answer.refusal) {
      typed = { ...sent, ...typed };
      return version === design.version && showRefusal(answer);
    }
    const isChange = keys || Object.keys(changes).length;
    if (isChange && !goesOn) earlier.push(design.text);
    [design.text, typedLast, element("undo").disabled] = [answer.text, keys, !earlier.length];
    element("kind").textContent = answer.kind;
    showForm(answer.form, Object.keys(sent).length > 0);
    showSaved();
    if (version === design.version) draft(version);
  });
  return edits;
}

async function undo() {
  await settled();
  design.text = earlier.pop() ?? design.text;
  change();
}

async function settled() {
  clearTimeout(pause);
  await (Object.keys(typed).length ? change() : edits);
}

// The design's file

const hasChanges = () => design.text !== design.savedText;

function showSaved() {
  element("saved").textContent = hasChanges() || element("file").value !== design.watched ? "Not saved" : "Saved";
}

async function begin(name, answer, isOwn = false) {
  if (answer.refusal) return tell(answer.refusal);
  await edits;
  earlier.length = 0;
  const isSameFile = isOwn && name === design.watched;
  Object.assign(design, { text: answer.text, savedText: answer.text, watched: isOwn ? name : "", stamp: answer.stamp ?? "", isNew: !isSameFile });
  [element("file").value, typed, element("banner").hidden, element("start").hidden, element("work").hidden] = [name, {}, true, true, false];
  document.title = `${name}: gearcad`;
  if (!isSameFile) {
    formShape = "";
    element("form").replaceChildren();
  }
  await change();
  if (!isSameFile) element("form").querySelector("input")?.focus();
}

const openOwn = async (name) => begin(name, await ask("read", { name }), true);

async function save(stamp) {
  await settled();
  const input = element("file"), name = (input.value = input.value.trim().replace(/(\.toml)?$/, ".toml")), text = design.text;
  const answer = await ask("save", { name, text, stamp: stamp ?? (name === design.watched ? design.stamp : "") });
  if (answer.refusal) return tell(answer.refusal);
  if (!answer.isSaved) return tell(`${name} is there already, with another text.`, button(() => save(answer.stamp), "Write over it"));
  Object.assign(design, { savedText: text, watched: name, stamp: answer.stamp });
  element("banner").hidden = true;
  showSaved();
}

let toldStamp = "";
async function watch() {
  const { watched: name, stamp: known } = design, { stamp } = name ? await ask("stamp", { name }) : {};
  if (stamp && stamp !== known && known === design.stamp && name === design.watched && !element("work").hidden) {
    if (!hasChanges()) await openOwn(name);
    else if (stamp !== toldStamp) tell(`${name} was changed by another program, and you have changes here too.`, button(() => openOwn(name), "Load the file"));
    toldStamp = stamp;
  }
  setTimeout(watch, WATCH_PERIOD);
}

// The files that are made

async function download(job, name, saveAs = name) {
  const blob = await ask("download", { job, name });
  if (blob.refusal) return tell(blob.refusal);
  const href = URL.createObjectURL(blob);
  make("a", { href, download: saveAs }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

async function makeFiles() {
  await settled();
  const version = design.version, name = element("file").value;
  const formats = [...element("formats").querySelectorAll(":checked")].map((box) => box.value);
  element("downloads").hidden = false;
  element("downloads").scrollIntoView({ block: "nearest" });
  element("links").replaceChildren("Making the files. That takes some seconds.");
  const answer = await ask("build", { text: design.text, name, formats });
  if (version !== design.version || answer.cancelled) return;
  if (answer.refusal) return element("links").replaceChildren(answer.refusal);
  const all = button(() => download(answer.job, answer.all, `${name.replace(/\.toml$/, "")}.zip`), "All, as ZIP");
  all.className = "primary";
  element("links").replaceChildren(all, ...answer.names.map((each) => button(() => download(answer.job, each), each)));
  all.focus();
}

// The start

async function showStart() {
  const catalog = await ask("catalog");
  if (catalog.refusal) return tell(catalog.refusal);
  const leaving = (action) => () => (!hasChanges() || confirm("Leave the changes that are not saved?")) && action();
  const nameFor = (stem) => (catalog.name && !catalog.own.includes(catalog.name) ? catalog.name : `${stem}.toml`);
  const card = (action, title, doc, ...before) => button(leaving(action), ...before, make("b", {}, title), make("small", {}, doc));
  element("kinds").replaceChildren(...catalog.kinds.map(({ kind, doc, picture }) => card(
    async () => begin(nameFor(kind), await ask("new", { kind })), kind.replace("_", " "), doc, ...(picture ? [make("img", { src: picture, alt: "" })] : []),
  )));
  element("ready").replaceChildren(...catalog.ready.map(({ name, doc }) => card(async () => begin(nameFor(name), await ask("ready", { name })), name, doc)));
  element("own").replaceChildren(...catalog.own.map((name) => card(() => openOwn(name), name, "")));
  element("upload").onchange = leaving(async () => {
    const [file] = element("upload").files;
    if (file) begin(file.name, { text: await file.text() });
  });
  element("own-heading").hidden = !catalog.own.length;
  [element("back").hidden, element("work").hidden, element("start").hidden] = [!design.text, true, false];
  return catalog;
}

(async () => {
  const actions = { open: showStart, undo, save: () => save(), make: makeFiles, back: () => { [element("work").hidden, element("start").hidden] = [false, true]; } };
  for (const [id, action] of Object.entries(actions)) element(id).addEventListener("click", action);
  element("file").addEventListener("input", () => {
    showSaved();
    element("downloads").hidden = true;  // They have the name of the file.
  });
  // On a narrow screen the result lies far under the form, so the bar repeats the verdict.
  new MutationObserver(() => { element("brief").textContent = element("badge").textContent; }).observe(element("badge"), { childList: true });
  element("brief").addEventListener("click", () => element("head").scrollIntoView({ block: "center" }));
  element("form").addEventListener("submit", (event) => event.preventDefault());
  element("formats").addEventListener("change", makeFiles);
  addEventListener("beforeunload", (event) => hasChanges() && event.preventDefault());
  addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.key !== "s" || element("work").hidden) return;
    event.preventDefault();
    save();
  });
  const catalog = await showStart(), usual = ["step", "stl", "pdf"];
  if (!catalog) return;
  const words = { pdf: "pdf (drawings)", dxf: "dxf (outlines)", csv: "csv (points)" };
  element("formats").append(...catalog.formats.map((value) => make("label", {}, make("input", { type: "checkbox", value, checked: usual.includes(value) }), words[value] ?? value)));
  if (catalog.own.includes(catalog.name)) await openOwn(catalog.name);
  watch();
})();
