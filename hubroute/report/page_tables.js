// Each function fills one part of the page for a scenario. Only `page.js` holds any state.
const text = (place) => data.texts[place];
const WORDS = ["From", "To", "Types", "Town", "Hub", "Hub before"];

function fillTable(table, heading, rows) {
  table.replaceChildren();
  const kinds = heading.map((title) => (WORDS.includes(title) ? { class: "name" } : {}));
  const head = add(add(table, "thead"), "tr");
  heading.forEach((title, column) => add(head, "th", kinds[column], title));
  const body = add(table, "tbody");
  for (const cells of rows) {
    const row = add(body, "tr");
    cells.forEach((cell, column) => add(row, "td", { ...kinds[column], "data-label": heading[column] }, cell));
  }
}

function fillFromTexts(table, [heading, ...rows]) {
  fillTable(table, heading.map(text), rows.map((row) => row.map(text)));
}

function listLanes(scenario, title) {
  byId("lanes").replaceChildren();
  byId("lanes-section").hidden = !scenario.laneCount;
  byId("lanes-heading").textContent = title("Lanes");
  byId("lanes-note").textContent = scenario.lanes
    ? "The trucks of a lane leave together. Wave 1 leaves when its hub has sorted its own vans' loads, and any wave 2 when all that it takes is sorted."
    : `The ${scenario.laneCount} lanes of this scenario are left out to keep the page small.`;
  if (scenario.lanes) fillFromTexts(byId("lanes"), scenario.lanes);
}

function listHubs(scenario, onChoice) {
  byId("depots").replaceChildren();
  for (const [hub, counts, facts, lines] of scenario.cards) {
    const colour = counts ? data.colours[hub] : "#9AA3AD";
    const card = add(byId("depots"), "div", { class: "depot", style: `border-top-color: ${colour}` });
    add(card, "h3", {}, data.labels[hub]);
    add(card, "p", { class: "quiet" }, text(counts));
    const list = add(card, "dl");
    facts.forEach((place, i) => {
      add(list, "dt", {}, scenario.factNames[i]);
      add(list, "dd", {}, text(place));
    });
    for (const line of lines) add(card, "p", {}, text(line));
    if (!counts) continue;
    const button = add(card, "button", { "aria-label": `Vans and lanes of ${data.labels[hub]}` }, "Vans and lanes");
    button.addEventListener("click", () => onChoice(hub));
  }
}

function listOneHub(scenario, hub, title) {
  const body = byId("hub-body");
  body.replaceChildren();
  byId("hub-section").hidden = hub === null;
  if (hub === null) return;
  byId("hub-heading").textContent = title(`Hub ${data.labels[hub]}`);
  if (scenario.laneCount && !scenario.lanes) add(body, "p", {}, byId("lanes-note").textContent);
  ["Trucks out", "Trucks in"].forEach((caption, end) => {
    const rows = scenario.lanes?.slice(1).filter((_, lane) => scenario.laneEnds[lane][end] === hub);
    if (!rows?.length) return;
    const table = add(add(body, "div", { class: "wide" }), "table", { class: "figures" });
    fillFromTexts(table, [scenario.lanes[0], ...rows]);
    table.createCaption().textContent = caption;
  });
  scenario.routes.forEach((route, van) => {
    if (route.at(-1) === hub) addSheet(body, scenario, van).open = true;
  });
}

const vanName = (scenario, van) => text(scenario.vanNames?.[van] ?? 0) || `Van ${van + 1}`;

function listRoutes(scenario, title) {
  const body = byId("routes");
  body.replaceChildren();
  byId("routes-heading").textContent = title("Vans");
  byId("type-heading").hidden = !scenario.types;
  byId("km-heading").hidden = !scenario.km;
  scenario.routes.forEach((route, van) => {
    const row = add(body, "tr");
    const driven = data.isClosed ? [route.at(-1), ...route] : route;
    add(row, "td", { "data-label": "Van" }, vanName(scenario, van).replace(/^Van (?=\d+$)/, ""));
    add(row, "td", { style: `font-weight: 600; color: ${data.colours[route.at(-1)]}` }, data.labels[route.at(-1)]);
    add(row, "td", {}, driven.map((node) => data.labels[node]).join(" → "));
    ["Collects", "Rests", "Delivers"].forEach((label, i) => add(row, "td", { "data-label": label }, text(scenario.vans[van][i])));
    if (scenario.types) add(row, "td", { "data-label": "Type" }, text(scenario.types[van]));
    if (scenario.km) add(row, "td", { "data-label": "Km" }, text(scenario.km[van]));
  });
}

// The calls list every van's collection, and then every van's delivery.
function addSheet(parent, scenario, van) {
  const route = scenario.routes[van];
  const first = scenario.routes.slice(0, van).reduce((calls, earlier) => calls + earlier.length, 0);
  const sheet = add(parent, "details");
  const [collects, rests, delivers] = scenario.vans[van].map(text);
  const type = scenario.types && text(scenario.types[van]);
  add(sheet, "summary", {}, [vanName(scenario, van), type, `hub ${data.labels[route.at(-1)]}`, scenario.label].filter(Boolean).join(", "));
  add(sheet, "p", {}, `It collects for ${collects}, rests for ${rests}, and delivers for ${delivers}.`);
  [["Collection", first], ["Delivery", first + scenario.calls.length / 2]].forEach(([caption, start]) => {
    const calls = scenario.calls.slice(start, start + route.length);
    const hasLoad = calls.some((call) => call[3]);
    const table = add(add(sheet, "div", { class: "wide" }), "table", { class: "figures" });
    fillTable(
      table,
      ["Town", "Arrive", "Leave", ...(scenario.latest ? ["No later than"] : []), ...(hasLoad ? ["Leaves with"] : [])],
      calls.map(([node, arrival, departure, load], i) => [
        data.labels[node], text(arrival), text(departure),
        ...(scenario.latest ? [text(scenario.latest[start + i])] : []), ...(hasLoad ? [text(load)] : []),
      ]),
    );
    table.createCaption().textContent = data.hasClock ? caption : `${caption}, in time from the start of collection`;
  });
  return sheet;
}

function listSheets(scenario) {
  byId("sheets").replaceChildren();
  scenario.routes.forEach((_, van) => {
    const sheet = addSheet(byId("sheets"), scenario, van);
    const name = vanName(scenario, van).replace(/^Van /, "van ");
    add(sheet, "button", {}, `Print ${name}`).addEventListener("click", () => printSheets([sheet]));
  });
}

function printSheets(chosen) {
  for (const sheet of byId("sheets").children) sheet.classList.toggle("chosen", chosen.includes(sheet));
  for (const sheet of chosen) sheet.open = true;
  printOnly("sheets");
}

function printOnly(part) {
  document.body.className = part;
  window.print();
}
