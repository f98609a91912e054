const [picker, townPicker] = [byId("scenario"), byId("town")];
const isAlone = data.scenarios.length === 1;
const chart = new Chart(byId("map"), (town) => {
  townPicker.value = town ?? "";
  showTown();
});
const current = () => data.scenarios[picker.value];
const twoDigits = (number) => String(number).padStart(2, "0");

function span(time) {
  if (data.seconds === null) return `${Number(time.toPrecision(6))}`;
  const minutes = Math.round((time * data.seconds) / 60);
  return `${Math.floor(minutes / 60)}:${twoDigits(minutes % 60)}`;
}

function moment(time) {
  if (data.start === null) return span(time);
  const minutes = Math.round((data.start + time * data.seconds) / 60);
  return `day ${1 + Math.floor(minutes / 1440)} ${twoDigits(Math.floor(minutes / 60) % 24)}:${twoDigits(minutes % 60)}`;
}

function fillTable(table, heading, rows) {
  const head = add(add(table, "thead"), "tr");
  for (const title of heading) add(head, "th", {}, title);
  const body = add(table, "tbody");
  for (const cells of rows) {
    const row = add(body, "tr");
    for (const cell of cells) add(row, "td", {}, cell);
  }
}

function showTown() {
  const scenario = current();
  const town = townPicker.value === "" ? null : Number(townPicker.value);
  const homes = [...data.labels.keys()];
  const local = homes.map((node) => scenario.ready[hubPlace.get(node)]?.[hubPlace.get(node)]);
  scenario.routes.forEach((route, van) => route.slice(0, -1).forEach((node) => {
    homes[node] = route.at(-1);
    local[node] = scenario.local[van];
  }));
  byId("town-section").hidden = town === null;
  if (town === null) return chart.show(scenario, homes, null, null);
  const ready = scenario.ready[hubPlace.get(homes[town])];
  const times = homes.map((hub, node) =>
    (hub === homes[town] ? local[node] : ready[hubPlace.get(hub)]) + scenario.outward[node]);
  const others = [...times.keys()].filter((node) => node !== town).sort((a, b) => times[b] - times[a]);
  const hasClock = data.start !== null;
  byId("town-heading").textContent = `From ${data.labels[town]}, slowest first`;
  byId("deliveries").replaceChildren();
  fillTable(
    byId("deliveries"),
    ["To", data.seconds === null ? data.unit : "Takes (h:mm)", ...(hasClock ? ["Delivered"] : [])],
    others.map((node) => [data.labels[node], span(times[node]), ...(hasClock ? [moment(times[node])] : [])]),
  );
  return chart.show(scenario, homes, town, times.map(span));
}

function drawSpread() {
  const spread = byId("spread");
  const [shown, across] = [Number(picker.value), spread.clientWidth];
  const hadFocus = spread.contains(document.activeElement);
  spread.replaceChildren();
  spread.setAttribute("viewBox", `0 0 ${across} 190`);
  spread.setAttribute("height", 190);
  const order = [...data.scenarios.keys()].sort((a, b) => data.scenarios[a].worst - data.scenarios[b].worst);
  const [least, most] = [order[0], order.at(-1)].map((day) => data.scenarios[day].worst);
  const count = most > least ? Math.min(14, Math.floor(across / 65), Math.ceil(1.5 * Math.sqrt(order.length))) : 1;
  const bins = Array.from({ length: count }, () => []);
  for (const day of order) {
    const share = (data.scenarios[day].worst - least) / (most - least || 1);
    bins[Math.min(count - 1, Math.floor(share * count))].push(day);
  }
  const [width, tallest] = [(across - 60) / count, Math.max(...bins.map((bin) => bin.length))];
  bins.forEach((bin, i) => {
    if (!bin.length) return;
    const height = Math.max(3, (135 * bin.length) / tallest);
    const bar = add(spread, "rect", {
      x: 31 + i * width, y: 160 - height, width: width - 2, height, tabindex: 0, role: "button",
      fill: bin.includes(shown) ? "#D55E00" : "#0072B2",
      "aria-label": `${bin.length} up to ${data.scenarios[bin.at(-1)].time}`,
    });
    bar.addEventListener("click", () => show(bin.at(-1)));
    bar.addEventListener("keydown", (event) => event.key === "Enter" && show(bin.at(-1)));
    if (hadFocus && bin.includes(shown)) bar.focus();
    add(spread, "text", { x: 30 + (i + 0.5) * width, y: 154 - height }, bin.length);
  });
  for (let i = 0; i <= count; i++) {
    const edge = least + ((most - least) * i) / count;
    add(spread, "text", { x: 30 + i * width, y: 180 }, Number(edge.toPrecision(5)));
  }
}

function listRoutes(scenario) {
  const body = byId("routes");
  body.replaceChildren();
  scenario.routes.forEach((route, van) => {
    const row = add(body, "tr");
    const driven = data.isClosed ? [route.at(-1), ...route] : route;
    add(row, "td", {}, van + 1);
    add(row, "td", { style: `font-weight: 600; color: ${colourOf(route.at(-1))}` }, data.labels[route.at(-1)]);
    add(row, "td", {}, driven.map((node) => data.labels[node]).join(" → "));
    add(row, "td", {}, scenario.times[van]);
  });
}

function addSheet(scenario, route, van) {
  const [hub, stops] = [route.at(-1), route.slice(0, -1)];
  const sheet = add(byId("sheets"), "details");
  const where = isAlone ? "" : `, scenario ${scenario.label}`;
  add(sheet, "summary", {}, `Van ${van + 1}, hub ${data.labels[hub]}${where}`);
  const call = (node, arrival) => [data.labels[node], moment(arrival), moment(arrival + data.standing[node])];
  const load = (node) => (data.demand ? [node === hub ? stops.reduce((sum, stop) => sum + data.demand[stop], 0) : data.demand[node]] : [])
    .map((amount) => Number(amount.toPrecision(10)));
  const table = (caption, extra, rows) => {
    const element = add(sheet, "table", { class: "figures" });
    add(element, "caption", {}, data.start === null ? `${caption}, in time from the start of collection` : caption);
    fillTable(element, ["Place", "Arrive", "Leave", ...extra], rows);
  };
  table("Collection", data.demand ? ["Load"] : [], [
    ...stops.map((node) => [...call(node, scenario.collected[node]), ...load(node)]),
    [data.labels[hub], moment(scenario.back[van]), "", ...load(hub)],
  ]);
  const leaves = scenario.leaves[van];
  table("Delivery", [], [
    [data.labels[hub], "", moment(leaves)],
    ...(data.isClosed ? stops : stops.toReversed())
      .map((node) => call(node, leaves + scenario.outward[node] - data.standing[node])),
  ]);
  add(sheet, "button", {}, `Print van ${van + 1}`).addEventListener("click", () => printSheets([sheet]));
}

function printSheets(chosen) {
  for (const sheet of byId("sheets").children) sheet.classList.toggle("chosen", chosen.includes(sheet));
  for (const sheet of chosen) sheet.open = true;
  document.body.classList.add("sheets");
  window.print();
}

function show(day) {
  picker.value = day;
  const scenario = current();
  const done = data.start === null ? "" : ` Collection starts at ${moment(0).slice(6)}, and the last delivery is on ${moment(scenario.worst)}.`;
  byId("journey").textContent = `Slowest journey, ${scenario.time}: ${scenario.journey}.${done}`;
  byId("service").textContent = scenario.service && `Pairs of places served: ${scenario.service}.`;
  showTown();
  if (!isAlone) drawSpread();
  listRoutes(scenario);
  byId("sheets").replaceChildren();
  scenario.routes.forEach((route, van) => addSheet(scenario, route, van));
}

data.scenarios.forEach((scenario, day) => {
  const remark = day === data.slowest && !isAlone ? ", the slowest" : "";
  add(picker, "option", { value: day }, `${scenario.label} (${scenario.time}${remark})`);
});
const byName = new Intl.Collator(undefined, { numeric: true });
for (const node of [...data.labels.keys()].sort((a, b) => byName.compare(data.labels[a], data.labels[b]))) {
  add(townPicker, "option", { value: node }, data.labels[node]);
}
byId("spread-section").hidden = byId("scenario-label").hidden = isAlone;
if (data.unit) byId("time-heading").textContent = `Time (${data.unit})`;
picker.addEventListener("change", () => show(Number(picker.value)));
townPicker.addEventListener("change", showTown);
byId("print-all").addEventListener("click", () => printSheets([...byId("sheets").children]));
window.addEventListener("afterprint", () => document.body.classList.remove("sheets"));
window.addEventListener("resize", () => {
  if (chart.width === byId("map").clientWidth) return;
  chart.fit();
  if (!isAlone) drawSpread();
});
show(data.slowest);
