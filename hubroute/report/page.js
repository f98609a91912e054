"use strict";
// Labels reach the page through textContent only, so they stay text.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const picker = byId("scenario");
const colourOf = (hub) => data.colours[data.hubs.indexOf(hub) % data.colours.length];
const through = (nodes) => nodes.map((node) => data.points[node]).join(" ");

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function drawArrow(map, from, to, fill) {
  const [[x1, y1], [x2, y2]] = [data.points[from], data.points[to]];
  const half = Math.min(0.45 * data.size, Math.hypot(x2 - x1, y2 - y1) / 4);
  const degrees = (Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI;
  const transform = `translate(${(x1 + x2) / 2} ${(y1 + y2) / 2}) rotate(${degrees}) scale(${half})`;
  add(map, "polygon", { points: "1,0 -1,0.75 -1,-0.75", fill, transform });
}

function drawNode(map, node, hub) {
  const [x, y] = data.points[node];
  const half = 0.62 * data.size;
  const paint = { fill: colourOf(hub), stroke: "#fff" };
  const mark = node === hub
    ? add(map, "rect", { x: x - half, y: y - half, width: 2 * half, height: 2 * half, ...paint })
    : add(map, "circle", { cx: x, cy: y, r: 0.55 * half, ...paint });
  add(mark, "title", {}, data.labels[node]);
}

function drawMap(scenario) {
  const map = byId("map");
  map.replaceChildren();
  map.setAttribute("viewBox", data.box.join(" "));
  const line = (nodes, style) => add(map, "polyline", {
    points: through(nodes), fill: "none", "stroke-linejoin": "round", "stroke-linecap": "round", ...style,
  });
  const opacity = Math.min(0.9, Math.max(0.15, 4 / data.hubs.length));
  data.hubs.forEach((hub, i) => data.hubs.slice(i + 1).forEach((other) =>
    line([hub, other], { stroke: "#9AA3AD", "stroke-dasharray": "5 4", "stroke-width": 0.8, opacity })));
  line(scenario.path, { stroke: "#FFD84D", "stroke-width": 0.9 * data.size, opacity: 0.75 });
  for (const route of scenario.routes) {
    const colour = colourOf(route.at(-1));
    line(route, { class: "route", stroke: colour, "stroke-width": data.size / 5.5 });
    route.slice(1).forEach((node, i) => drawArrow(map, route[i], node, colour));
  }
  for (const route of scenario.routes) {
    for (const node of route) if (node !== route.at(-1)) drawNode(map, node, route.at(-1));
  }
  for (const hub of data.hubs) drawNode(map, hub, hub);
  for (const [node, text, dx, dy, leader] of data.names) {
    const [x, y] = data.points[node];
    if (leader) {
      add(map, "path", { d: `M${x} ${y}l${leader}`, stroke: "#22272e", "stroke-width": 0.5 });
    }
    const isHub = data.hubs.includes(node);
    const font = { "font-size": data.size * (isHub ? 1.15 : 1), "font-weight": isHub ? 700 : 400 };
    add(map, "text", { x: x + dx, y: y + dy, ...font }, text);
  }
}

function drawSpread(shown) {
  const spread = byId("spread");
  spread.replaceChildren();
  const order = [...data.scenarios.keys()].sort((a, b) => data.scenarios[a].worst - data.scenarios[b].worst);
  const [least, most] = [order[0], order.at(-1)].map((day) => data.scenarios[day].worst);
  const count = most > least ? Math.min(14, Math.ceil(1.5 * Math.sqrt(order.length))) : 1;
  const bins = Array.from({ length: count }, () => []);
  for (const day of order) {
    const share = (data.scenarios[day].worst - least) / (most - least || 1);
    bins[Math.min(count - 1, Math.floor(share * count))].push(day);
  }
  const [width, tallest] = [1060 / count, Math.max(...bins.map((bin) => bin.length))];
  bins.forEach((bin, i) => {
    if (!bin.length) return;
    const height = Math.max(3, (135 * bin.length) / tallest);
    const fill = bin.includes(shown) ? "#D55E00" : "#0072B2";
    const bar = add(spread, "rect", { x: 41 + i * width, y: 160 - height, width: width - 2, height, fill });
    bar.addEventListener("click", () => show(bin.at(-1)));
    add(spread, "text", { x: 40 + (i + 0.5) * width, y: 154 - height }, bin.length);
  });
  for (let i = 0; i <= count; i++) {
    const edge = least + ((most - least) * i) / count;
    add(spread, "text", { x: 40 + i * width, y: 180 }, Number(edge.toPrecision(5)));
  }
}

function listRoutes(scenario) {
  const body = byId("routes");
  body.replaceChildren();
  scenario.routes.forEach((route, i) => {
    const row = add(body, "tr");
    add(row, "td", {}, i + 1);
    add(row, "td", { style: `font-weight: 600; color: ${colourOf(route.at(-1))}` }, data.labels[route.at(-1)]);
    add(row, "td", {}, route.map((node) => data.labels[node]).join(" → "));
    add(row, "td", {}, scenario.times[i]);
  });
}

function show(day) {
  const scenario = data.scenarios[day];
  picker.value = day;
  byId("journey").textContent = `Slowest journey, ${scenario.time}: ${scenario.journey}`;
  drawMap(scenario);
  drawSpread(day);
  listRoutes(scenario);
}

const isAlone = data.scenarios.length === 1;
data.scenarios.forEach((scenario, day) => {
  const remark = day === data.slowest && !isAlone ? ", the slowest" : "";
  add(picker, "option", { value: day }, `${scenario.label} (${scenario.time}${remark})`);
});
byId("spread-section").hidden = isAlone;
if (data.unit) byId("time-heading").textContent = `Time (${data.unit})`;
picker.addEventListener("change", () => show(Number(picker.value)));
show(data.slowest);
