// The page has one state, which is kept in its address. Every part is drawn from that alone.
const state = { day: data.shown, before: false, from: null, to: null, hub: null };
const pickers = { from: byId("town"), to: byId("to") };
const chart = new Chart(byId("map"), (town) => change({ from: town }));
const spanRanks = new Map(data.spansInOrder.map((place, rank) => [place, rank]));
const current = () => (state.before ? data.before : data.scenarios[state.day]);
let listed = null; // The scenario that the tables show.

function change(parts) {
  Object.assign(state, parts);
  const given = Object.entries(state).filter(([, value]) => value !== null && value !== false);
  history.replaceState(null, "", `#${new URLSearchParams(given.map(([name, value]) => [name, Number(value)]))}`);
  draw();
}

function restore() {
  const given = new URLSearchParams(location.hash.slice(1));
  const among = (name, allowed) => (given.has(name) && allowed(Number(given.get(name))) ? Number(given.get(name)) : null);
  state.day = among("day", (day) => day in data.scenarios) ?? data.shown;
  state.before = given.has("before") && Boolean(data.before);
  for (const end of ["from", "to"]) state[end] = among(end, (node) => towns.has(node));
  state.hub = among("hub", (node) => node in data.labels);
  draw();
}

function draw() {
  const scenario = current();
  const title = (name) => [name, state.before && "before", scenario.label].filter(Boolean).join(", ");
  byId("scenario").value = state.day;
  for (const end of ["from", "to"]) {
    pickers[end].value = state[end] ?? "";
    if (document.activeElement !== byId(`find-${end}`)) byId(`find-${end}`).value = "";
  }
  byId("view-plan").setAttribute("aria-pressed", !state.before);
  byId("view-before").setAttribute("aria-pressed", state.before);
  if (listed !== scenario) {
    listed = scenario;
    for (const note of document.querySelectorAll(".when")) note.textContent = text(scenario.when);
    byId("hubs-heading").textContent = state.before ? "Hubs, before" : "Hubs";
    byId("towns-heading").textContent = state.before ? "Towns, before" : "Towns";
    listHubs(scenario, (hub) => {
      change({ hub });
      byId("hub-heading").focus();
    });
    const rows = scenario.townNames.map((names, row) => [...names, ...scenario.townFigures[row]]);
    fillFromTexts(byId("town-table").firstElementChild, rows);
    listLanes(scenario, title);
    listRoutes(scenario, title);
    listSheets(scenario);
    if (data.drawn > 1) drawSpread();
  }
  listOneHub(scenario, scenario.hubs.includes(state.hub) ? state.hub : null, title);
  showMap(scenario);
}

function showMap(scenario) {
  const homes = [...data.labels.keys()];
  for (const route of scenario.routes) for (const node of route) homes[node] = route.at(-1);
  const hubOf = (town) => scenario.hubs.indexOf(homes[town]);
  const town = state.from ?? state.to;
  // The map shows deliveries from the chosen town; or with only a destination, those to it.
  const ends = (node) => (state.from === null ? [node, state.to] : [state.from, node]);
  const along = (table) => data.labels.map((_, node) => table[hubOf(ends(node)[0])]?.[ends(node)[1]] ?? 0);
  const onTime = town !== null && scenario.onTime ? along(scenario.onTime) : null;
  const hasVolumes = scenario.trunks.some((line) => line[2] !== null);
  byId("journey").textContent = (state.before ? "Before. " : "") + scenario.journey;
  byId("service").textContent = scenario.service;
  byId("late-roads").textContent = text(scenario.lateInWords);
  byId("key").textContent = [
    "Squares are hubs, and vans have their hub's colour.",
    ...(homes.some((home, node) => home === node && !scenario.hubs.includes(node)) ? ["Hollow squares are closed sites."] : []),
    ...(scenario.via ? ["Parcels change trucks at the ringed hubs."] : []),
    hasVolumes ? "Grey lines are trucks, wider for more parcels." : "Dashed lines are trucks.",
    ...(scenario.late.length ? ["Red dotted lines are late roads."] : []),
    onTime ? "For green towns it is on time, and for hollow red ones late." : "Yellow marks the slowest journey.",
  ].join(" ");
  byId("town-section").hidden = town === null;
  if (town === null) return chart.show(scenario, homes, null, null, null);
  const takes = along(scenario.takes);
  const arrives = data.hasClock && along(scenario.arrives);
  const isOnePair = state.from !== null && state.to !== null;
  const others = isOnePair ? [state.to] : data.towns.filter((node) => node !== town);
  const changesAt = (node) => data.labels[scenario.via[hubOf(ends(node)[0])][hubOf(ends(node)[1])]] ?? "";
  const journey = [["From", state.from], [state.from === null ? "To" : "to", state.to]].filter(([, node]) => node !== null);
  byId("town-heading").textContent = [
    journey.map(([word, node]) => `${word} ${data.labels[node]}`).join(" "), state.before && "before", !isOnePair && "slowest first",
  ].filter(Boolean).join(", ");
  fillTable(
    byId("deliveries"),
    [state.from === null ? "From" : "To", "Takes", ...(arrives ? ["Delivered"] : []), ...(onTime ? ["On time"] : []), ...(scenario.via ? ["Changes trucks at"] : [])],
    others.sort((a, b) => spanRanks.get(takes[b]) - spanRanks.get(takes[a])).map((node) => [
      data.labels[node],
      text(takes[node]),
      ...(arrives ? [text(arrives[node])] : []),
      ...(onTime ? [onTime[node] ? "yes" : "late"] : []),
      ...(scenario.via ? [changesAt(node)] : []),
    ]),
  );
  return chart.show(scenario, homes, town, onTime ? null : takes.map((time) => text(time).replace(/ (?=h|min)/g, "")), onTime);
}

function drawSpread() {
  const spread = byId("spread");
  const [shown, across] = [state.day, spread.clientWidth];
  const hadFocus = spread.contains(document.activeElement);
  spread.replaceChildren();
  spread.setAttribute("viewBox", `0 0 ${across} 190`);
  spread.setAttribute("height", 190);
  const last = (day) => data.scenarios[day].last;
  const order = [...Array(data.drawn).keys()].sort((a, b) => last(a) - last(b));
  const [least, most] = [last(order[0]), last(order.at(-1))];
  const count = most > least ? Math.min(10, Math.floor(across / 120), Math.ceil(1.5 * Math.sqrt(order.length))) : 1;
  const bins = Array.from({ length: count }, () => []);
  for (const day of order) {
    bins[Math.min(count - 1, Math.floor(((last(day) - least) / (most - least || 1)) * count))].push(day);
  }
  const [width, tallest] = [across / count, Math.max(...bins.map((bin) => bin.length))];
  bins.forEach((bin, i) => {
    if (!bin.length) return;
    const [height, upTo] = [Math.max(3, (135 * bin.length) / tallest), `up to ${data.scenarios[bin.at(-1)].time}`];
    const bar = add(spread, "rect", {
      x: 1 + i * width, y: 160 - height, width: width - 2, height, tabindex: 0, role: "button",
      fill: bin.includes(shown) ? "#D55E00" : "#0072B2", "aria-label": `${bin.length} ${upTo}`,
    });
    bar.addEventListener("click", () => change({ day: bin.at(-1), before: false }));
    bar.addEventListener("keydown", (event) => event.key === "Enter" && change({ day: bin.at(-1), before: false }));
    if (hadFocus && bin.includes(shown)) bar.focus();
    add(spread, "text", { x: (i + 0.5) * width, y: 154 - height }, bin.length);
    add(spread, "text", { x: (i + 0.5) * width, y: 180 }, upTo);
  });
}

// A name without its case and its accents. Some letters have a stroke, which is no accent.
const PLAIN = { ı: "i", ł: "l", ø: "o", đ: "d", ß: "ss", æ: "ae", œ: "oe" };
const fold = (name) => name.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/[ıłøđßæœ]/g, (letter) => PLAIN[letter]);
const byName = new Intl.Collator("en", { numeric: true });
const names = data.labels.map(fold);
const inOrder = [...data.towns].sort((a, b) => byName.compare(names[a], names[b]));

function find(typed) {
  const wanted = fold(typed).trim();
  if (!wanted) return null;
  const tests = [(name) => name === wanted, (name) => name.startsWith(wanted), (name) => name.includes(wanted)];
  return tests.map((test) => inOrder.find((node) => test(names[node]))).find((node) => node !== undefined) ?? null;
}

for (const [end, picker] of Object.entries(pickers)) {
  for (const node of inOrder) add(picker, "option", { value: node }, data.labels[node]);
  picker.addEventListener("change", () => change({ [end]: picker.value === "" ? null : Number(picker.value) }));
  byId(`find-${end}`).addEventListener("input", (event) => change({ [end]: find(event.target.value) }));
  // The browser's own search in a list minds accents, so typing goes to the search box.
  picker.addEventListener("keydown", (event) => {
    if (/^[\p{L}\p{N}]$/u.test(event.key) && !event.ctrlKey && !event.metaKey) byId(`find-${end}`).focus();
  });
}
data.scenarios.forEach((scenario, day) => add(byId("scenario"), "option", { value: day }, `${scenario.label} (${scenario.time})`));
byId("spread-section").hidden = data.drawn < 2;
byId("scenario-label").hidden = data.scenarios.length < 2;
byId("views").hidden = !data.before;
byId("view-plan").addEventListener("click", () => change({ before: false }));
byId("view-before").addEventListener("click", () => change({ before: true }));
byId("scenario").addEventListener("change", (event) => change({ day: Number(event.target.value), before: false }));
byId("print-all").addEventListener("click", () => printSheets([...byId("sheets").children]));
byId("print-hub").addEventListener("click", () => printOnly("one-hub"));
byId("close-hub").addEventListener("click", () => change({ hub: null }));
window.addEventListener("beforeprint", () => chart.fit(700));
window.addEventListener("afterprint", () => {
  document.body.className = "";
  chart.fit();
});
window.addEventListener("resize", () => {
  if (chart.width === byId("map").clientWidth) return;
  chart.fit();
  if (data.drawn > 1) drawSpread();
});
for (const event of ["pageshow", "hashchange"]) window.addEventListener(event, restore);
restore();
