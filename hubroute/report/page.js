const [picker, townPicker] = [byId("scenario"), byId("town")];
const chart = new Chart(byId("map"), (town) => {
  townPicker.value = town ?? "";
  showMap();
});
const text = (place) => data.texts[place];
const spanRanks = new Map(data.spansInOrder.map((place, rank) => [place, rank]));
let showsBefore = false;
const current = () => data.scenarios[picker.value];

function fillTable(table, heading, rows) {
  const head = add(add(table, "thead"), "tr");
  for (const title of heading) add(head, "th", {}, title);
  const body = add(table, "tbody");
  for (const cells of rows) {
    const row = add(body, "tr");
    for (const cell of cells) add(row, "td", {}, cell);
  }
}

function listLanes(scenario) {
  const table = byId("lanes");
  table.replaceChildren();
  byId("lanes-section").hidden = !scenario.laneCount;
  byId("lanes-heading").textContent = ["Lanes", showsBefore && "before", scenario.label].filter(Boolean).join(", ");
  byId("lanes-note").textContent = scenario.lanes
    ? "The trucks of a lane leave together. Wave 1 leaves when its hub has sorted its own vans' loads, and any wave 2 when all that it takes is sorted."
    : `The ${scenario.laneCount} lanes of this scenario are left out to keep the page small.`;
  if (!scenario.lanes) return;
  const [heading, ...rows] = scenario.lanes.map((row) => row.map(text));
  fillTable(table, heading, rows);
  for (const row of table.rows) {
    heading.forEach((title, column) => row.cells[column].classList.toggle("name", ["From", "To", "Types"].includes(title)));
  }
}

function showMap() {
  const scenario = showsBefore ? data.before : current();
  const town = townPicker.value === "" ? null : Number(townPicker.value);
  const homes = [...data.labels.keys()];
  for (const route of scenario.routes) for (const node of route) homes[node] = route.at(-1);
  const origin = scenario.hubs.indexOf(homes[town]);
  const onTime = town === null ? null : scenario.onTime?.[origin];
  const hasVolumes = scenario.trunks.some((line) => line[2] !== null);
  byId("journey").textContent = (showsBefore ? "Before. " : "") + scenario.journey;
  byId("service").textContent = scenario.service;
  byId("key").textContent = [
    "Squares are hubs, and vans have their hub's colour.",
    ...(homes.some((home, node) => home === node && !scenario.hubs.includes(node)) ? ["Hollow squares are closed sites."] : []),
    ...(scenario.via ? ["Parcels change trucks at the ringed hubs."] : []),
    hasVolumes ? "Grey lines are trucks, wider for more parcels." : "Dashed lines are trucks.",
    onTime ? "Green towns are reached on time, and hollow red ones late." : "Yellow marks the slowest journey.",
  ].join(" ");
  byId("town-section").hidden = town === null;
  if (town === null) return chart.show(scenario, homes, null, null, null);
  const takes = scenario.takes[origin].map(text);
  const length = (node) => spanRanks.get(scenario.takes[origin][node]);
  const changesAt = (node) => data.labels[scenario.via[origin][scenario.hubs.indexOf(homes[node])]] ?? "";
  byId("town-heading").textContent = `From ${data.labels[town]}${showsBefore ? ", before" : ""}, slowest first`;
  byId("deliveries").replaceChildren();
  fillTable(
    byId("deliveries"),
    ["To", "Takes", ...(data.hasClock ? ["Delivered"] : []), ...(onTime ? ["On time"] : []), ...(scenario.via ? ["Changes trucks at"] : [])],
    data.towns.filter((node) => node !== town).sort((a, b) => length(b) - length(a)).map((node) => [
      data.labels[node],
      takes[node],
      ...(data.hasClock ? [text(scenario.arrives[origin][node])] : []),
      ...(onTime ? [onTime[node] ? "yes" : "late"] : []),
      ...(scenario.via ? [changesAt(node)] : []),
    ]),
  );
  return chart.show(scenario, homes, town, onTime ? null : takes.map((time) => time.replace(/ (?=h|min)/g, "")), onTime);
}

function drawSpread() {
  const spread = byId("spread");
  const [shown, across] = [Number(picker.value), spread.clientWidth];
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
    bar.addEventListener("click", () => show(bin.at(-1)));
    bar.addEventListener("keydown", (event) => event.key === "Enter" && show(bin.at(-1)));
    if (hadFocus && bin.includes(shown)) bar.focus();
    add(spread, "text", { x: (i + 0.5) * width, y: 154 - height }, bin.length);
    add(spread, "text", { x: (i + 0.5) * width, y: 180 }, upTo);
  });
}

function listRoutes(scenario) {
  const body = byId("routes");
  body.replaceChildren();
  byId("routes-heading").textContent = scenario.label ? `Vans: ${scenario.label}` : "Vans";
  byId("type-heading").hidden = !scenario.types;
  byId("km-heading").hidden = !scenario.km;
  scenario.routes.forEach((route, van) => {
    const row = add(body, "tr");
    const driven = data.isClosed ? [route.at(-1), ...route] : route;
    add(row, "td", { "data-label": "Van" }, van + 1);
    add(row, "td", { style: `font-weight: 600; color: ${data.colours[route.at(-1)]}` }, data.labels[route.at(-1)]);
    add(row, "td", {}, driven.map((node) => data.labels[node]).join(" → "));
    ["Collects", "Rests", "Delivers"].forEach((label, i) => add(row, "td", { "data-label": label }, text(scenario.vans[van][i])));
    if (scenario.types) add(row, "td", { "data-label": "Type" }, text(scenario.types[van]));
    if (scenario.km) add(row, "td", { "data-label": "Km" }, text(scenario.km[van]));
  });
}

// The calls list every van's collection, and then every van's delivery.
function addSheets(scenario) {
  byId("sheets").replaceChildren();
  let first = 0;
  scenario.routes.forEach((route, van) => {
    const sheet = add(byId("sheets"), "details");
    const [collects, rests, delivers] = scenario.vans[van].map(text);
    const type = scenario.types && text(scenario.types[van]);
    add(sheet, "summary", {}, [`Van ${van + 1}`, type, `hub ${data.labels[route.at(-1)]}`, scenario.label].filter(Boolean).join(", "));
    add(sheet, "p", {}, `It collects for ${collects}, rests for ${rests}, and delivers for ${delivers}.`);
    [["Collection", first], ["Delivery", first + scenario.calls.length / 2]].forEach(([caption, start]) => {
      const calls = scenario.calls.slice(start, start + route.length);
      const hasLoad = calls.some((call) => call[3]);
      const table = add(add(sheet, "div", { class: "wide" }), "table", { class: "figures" });
      add(table, "caption", {}, data.hasClock ? caption : `${caption}, in time from the start of collection`);
      fillTable(
        table,
        ["Town", "Arrive", "Leave", ...(scenario.latest ? ["No later than"] : []), ...(hasLoad ? ["Leaves with"] : [])],
        calls.map(([node, arrival, departure, load], i) => [
          data.labels[node], text(arrival), text(departure),
          ...(scenario.latest ? [text(scenario.latest[start + i])] : []), ...(hasLoad ? [text(load)] : []),
        ]),
      );
    });
    first += route.length;
    add(sheet, "button", {}, `Print van ${van + 1}`).addEventListener("click", () => printSheets([sheet]));
  });
}

function printSheets(chosen) {
  for (const sheet of byId("sheets").children) sheet.classList.toggle("chosen", chosen.includes(sheet));
  for (const sheet of chosen) sheet.open = true;
  document.body.classList.add("sheets");
  window.print();
}

function show(day) {
  picker.value = day;
  showView(false);
  if (data.drawn > 1) drawSpread();
  listRoutes(current());
  addSheets(current());
}

function showView(isBefore) {
  showsBefore = isBefore;
  byId("view-plan").setAttribute("aria-pressed", !isBefore);
  byId("view-before").setAttribute("aria-pressed", isBefore);
  listLanes(isBefore ? data.before : current());
  showMap();
}

data.scenarios.forEach((scenario, day) => add(picker, "option", { value: day }, `${scenario.label} (${scenario.time})`));
const byName = new Intl.Collator(undefined, { numeric: true });
for (const node of [...data.towns].sort((a, b) => byName.compare(data.labels[a], data.labels[b]))) {
  add(townPicker, "option", { value: node }, data.labels[node]);
}
byId("spread-section").hidden = data.drawn < 2;
byId("scenario-label").hidden = data.scenarios.length < 2;
byId("views").hidden = !data.before;
byId("view-plan").addEventListener("click", () => showView(false));
byId("view-before").addEventListener("click", () => showView(true));
picker.addEventListener("change", () => show(Number(picker.value)));
townPicker.addEventListener("change", showMap);
byId("print-all").addEventListener("click", () => printSheets([...byId("sheets").children]));
window.addEventListener("beforeprint", () => chart.fit(700));
window.addEventListener("afterprint", () => {
  document.body.classList.remove("sheets");
  chart.fit();
});
window.addEventListener("resize", () => {
  if (chart.width === byId("map").clientWidth) return;
  chart.fit();
  if (data.drawn > 1) drawSpread();
});
show(data.shown);
