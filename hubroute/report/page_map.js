"use strict";
// Labels reach the page through textContent only, so they stay text.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

data.scenarios = data.scenarios.map((scenario) => ({ ...data.scenarios[0], ...scenario }));
const towns = new Set(data.towns);

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// Land and routes lie in the world, which is moved as a whole. Towns and names keep their size on
// the screen, and are laid out again for each view.
class Chart {
  constructor(svg, onTown) {
    this.svg = svg;
    this.world = add(svg, "g", { class: "world" });
    const [xs, ys] = [0, 1].map((axis) => data.points.map((point) => point[axis]));
    this.box = [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
    if (data.land !== null) {
      const [left, top, right, bottom] = this.box;
      const far = data.surroundings;
      add(this.world, "path", { d: `M${left - far} ${top - far}H${right + far}V${bottom + far}H${left - far}z`, fill: "#E3EEF5" });
      add(this.world, "path", { id: "land", d: data.land, fill: "#FBFAF6", stroke: "#B9C0C7", "stroke-width": 0.7 });
    }
    this.lines = add(this.world, "g", { fill: "none" });
    this.marks = add(svg, "g");
    this.pen = document.createElement("canvas").getContext("2d");
    this.listen(onTown);
  }

  fit(width = this.svg.clientWidth) {
    const [left, top, right, bottom] = this.box;
    const [across, down] = [Math.max(right - left, 1000), Math.max(bottom - top, 1000)];
    this.width = width;
    const margin = Math.min(60, this.width / 14);
    this.height = Math.min(Math.max(((this.width - 2 * margin) * down) / across + 100, 320), 680);
    this.svg.setAttribute("height", this.height);
    this.svg.setAttribute("viewBox", `0 0 ${this.width} ${this.height}`);
    this.whole = this.scale = Math.min((this.width - 2 * margin) / across, (this.height - 80) / down);
    this.centre = [(left + right) / 2, (top + bottom) / 2];
    this.redraw();
  }

  move(dx, dy, factor = 1, [x, y] = [this.width / 2, this.height / 2]) {
    const scale = Math.min(Math.max(this.scale * factor, this.whole / 1.5), this.whole * 300);
    const shift = [x - this.width / 2, y - this.height / 2];
    this.centre = [dx, dy].map((step, axis) => {
      const moved = this.centre[axis] + (shift[axis] - step) / this.scale - shift[axis] / scale;
      return Math.min(Math.max(moved, this.box[axis]), this.box[axis + 2]);
    });
    this.scale = scale;
    this.frame ||= requestAnimationFrame(() => this.redraw());
  }

  listen(onTown) {
    const { svg } = this;
    const pointers = new Map();
    const at = (event) => {
      const { left, top } = svg.getBoundingClientRect();
      return [event.clientX - left, event.clientY - top];
    };
    let travelled = 0;
    svg.addEventListener("pointerdown", (event) => {
      if (!pointers.size) travelled = 0;
      pointers.set(event.pointerId, at(event));
      svg.setPointerCapture(event.pointerId);
    });
    svg.addEventListener("pointermove", (event) => {
      const [before, now] = [pointers.get(event.pointerId), at(event)];
      if (!before) return;
      const other = [...pointers.values()].find((point) => point !== before);
      const apart = (point) => Math.hypot(point[0] - other[0], point[1] - other[1]) || 1;
      pointers.set(event.pointerId, now);
      travelled += Math.hypot(now[0] - before[0], now[1] - before[1]);
      if (other) this.move(0, 0, apart(now) / apart(before), other);
      else this.move(now[0] - before[0], now[1] - before[1]);
    });
    svg.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
    svg.addEventListener("pointerup", (event) => {
      if (pointers.delete(event.pointerId) && travelled < 6) onTown(this.townAt(at(event)));
    });
    svg.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return; // The wheel alone scrolls the page.
      event.preventDefault();
      this.move(0, 0, event.deltaY < 0 ? 1.25 : 0.8, at(event));
    }, { passive: false });
    const keys = {
      ArrowLeft: () => this.move(60, 0), ArrowRight: () => this.move(-60, 0),
      ArrowUp: () => this.move(0, 60), ArrowDown: () => this.move(0, -60),
      "+": () => this.move(0, 0, 1.5), "=": () => this.move(0, 0, 1.5), "-": () => this.move(0, 0, 1 / 1.5),
      0: () => this.fit(), Escape: () => onTown(null),
    };
    svg.addEventListener("keydown", (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      keys[event.key]();
    });
    for (const [id, key] of [["zoom-in", "+"], ["zoom-out", "-"], ["zoom-all", 0]]) {
      byId(id).addEventListener("click", keys[key]);
    }
  }

  townAt([x, y]) {
    const named = this.names.find(([node, a, b, w, h]) => towns.has(node) && Math.abs(x - a) <= w && Math.abs(y - b) <= h);
    const apart = this.screen.map((point, node) => (towns.has(node) ? Math.hypot(point[0] - x, point[1] - y) : Infinity));
    const least = Math.min(...apart);
    if (named && least > 6) return named[0];
    return least < 18 ? apart.indexOf(least) : null;
  }

  // By node: `remarks` follow the names, and `onTime` colours the towns.
  show(scenario, homes, town, remarks, onTime) {
    Object.assign(this, { homes, town, remarks, onTime, hubs: new Set(scenario.hubs), transferHubs: new Set(scenario.transferHubs) });
    this.routes = scenario.routes.map((route) => (data.isClosed ? [route.at(-1), ...route] : route));
    const through = (nodes) => `M${nodes.map((node) => data.points[node]).join("L")}`;
    const most = scenario.trunks.reduce((largest, line) => Math.max(largest, line[2]), 0);
    const opacity = Math.min(0.9, Math.max(0.15, 4 / this.hubs.size));
    const dashes = this.hubs.size > 30 ? {} : { "stroke-dasharray": "5 4" };
    this.lines.replaceChildren();
    for (const [a, b, volume] of most ? scenario.trunks : []) {
      add(this.lines, "path", { class: "trunk", d: through([a, b]), stroke: "#22272e", "stroke-width": 0.5 + (10 * volume) / most, opacity: 0.18 });
    }
    const plain = most ? [] : scenario.trunks.map(([a, b]) => through([a, b]));
    add(this.lines, "path", { d: plain.join(""), stroke: "#9AA3AD", "stroke-width": 0.8, opacity, ...dashes });
    if (!onTime) add(this.lines, "path", { d: through(scenario.path), stroke: "#FFD84D", "stroke-width": 9, opacity: 0.75 });
    for (const route of this.routes) {
      add(this.lines, "path", { class: "route", d: through(route), stroke: data.colours[route.at(-1)], "stroke-width": 1.8, opacity: onTime ? 0.35 : 1 });
    }
    for (const road of scenario.late) {
      add(this.lines, "path", { class: "late-road", d: through(road), stroke: "#b3261e", "stroke-width": 4, "stroke-dasharray": "1 7" });
    }
    if (this.scale) this.redraw();
    else this.fit();
  }

  redraw() {
    this.frame = 0;
    const [dx, dy] = [this.width / 2 - this.centre[0] * this.scale, this.height / 2 - this.centre[1] * this.scale];
    this.world.setAttribute("transform", `translate(${dx} ${dy}) scale(${this.scale})`);
    this.screen = data.points.map(([x, y]) => [x * this.scale + dx, y * this.scale + dy]);
    const inView = [...this.screen.keys()].filter((node) => {
      const [x, y] = this.screen[node];
      return x > 0 && y > 0 && x < this.width && y < this.height;
    });
    const radius = Math.min(4.5, Math.max(2, this.width / 22 / Math.sqrt(inView.length || 1)));
    const rank = (node) => (node === this.town ? 2 : Number(this.hubs.has(node)));
    inView.sort((a, b) => rank(a) - rank(b));
    this.marks.replaceChildren();
    if (!this.onTime) this.drawArrows(radius);
    for (const node of inView) this.drawTown(node, radius);
    this.drawNames(inView.reverse(), radius);
  }

  drawArrows(size) {
    for (const route of this.routes) {
      const arrows = route.slice(1).map((node, i) => {
        const [[x1, y1], [x2, y2]] = [this.screen[route[i]], this.screen[node]];
        const length = Math.hypot(x2 - x1, y2 - y1);
        if (length < 24) return "";
        const [x, y, u, v] = [(x1 + x2) / 2, (y1 + y2) / 2, ((x2 - x1) * size) / length, ((y2 - y1) * size) / length];
        return `M${x + u} ${y + v}L${x - u + 0.8 * v} ${y - v - 0.8 * u}L${x - u - 0.8 * v} ${y - v + 0.8 * u}z`;
      }).join("");
      if (arrows) add(this.marks, "path", { d: arrows, fill: data.colours[route.at(-1)] });
    }
  }

  drawTown(node, radius) {
    const [x, y] = this.screen[node];
    const half = radius + 2.5;
    if (node === this.town) {
      add(this.marks, "circle", { cx: x, cy: y, r: half + 5, fill: "none", stroke: "#22272e", "stroke-width": 2 });
    }
    if (this.transferHubs.has(node)) {
      add(this.marks, "circle", { class: "transfer", cx: x, cy: y, r: 1.9 * half, fill: "none", stroke: "#22272e", "stroke-width": 1.2 });
    }
    const paint = { class: "town", "data-node": node, fill: data.colours[this.homes[node]], stroke: "#fff" };
    const isSite = !towns.has(node);
    if (isSite && !this.hubs.has(node)) Object.assign(paint, { class: "closed", fill: "#fff", "fill-opacity": 0.6, stroke: "#57606A" });
    if (this.onTime && !isSite) Object.assign(paint, this.onTime[node] ? { fill: "#1a7f37" } : { class: "town late", fill: "#fff", stroke: "#b3261e", "stroke-width": 2 });
    const mark = this.hubs.has(node) || isSite
      ? add(this.marks, "rect", { x: x - half, y: y - half, width: 2 * half, height: 2 * half, ...paint })
      : add(this.marks, "circle", { cx: x, cy: y, r: radius, ...paint });
    add(mark, "title", {}, data.labels[node]);
  }

  // A name takes the first free spot around its town, or waits until the view is closer.
  drawNames(nodes, radius) {
    const taken = nodes.filter((node) => nodes.length < 400 || this.hubs.has(node))
      .map((node) => [...this.screen[node], radius, radius]);
    const size = this.width < 600 ? 10 : 12;
    this.names = [];
    for (const node of nodes) {
      if (this.names.length > 200) break;
      const isBold = this.hubs.has(node) || node === this.town;
      const letters = [...data.labels[node]];
      const name = letters.length > 26 ? `${letters.slice(0, 25).join("")}…` : data.labels[node];
      const text = this.remarks && node !== this.town && towns.has(node) ? `${name} ${this.remarks[node]}` : name;
      const font = `${isBold ? 700 : 400} ${size + isBold}px system-ui, sans-serif`;
      this.pen.font = font;
      const [w, h, gap] = [this.pen.measureText(text).width / 2 + 1.5, 0.68 * (size + isBold), radius + 2 + 2 * isBold];
      const sides = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
      const spots = sides.map(([u, v]) => [this.screen[node][0] + u * (w + gap), this.screen[node][1] + v * (h + gap)])
        .filter(([x, y]) => x > w && y > h && x < this.width - w && y < this.height - h);
      const isFree = (names) => ([x, y]) => taken.every(([a, b, c, d]) =>
        (names && d === radius) || Math.abs(x - a) >= w + c || Math.abs(y - b) >= h + d);
      const spot = spots.find(isFree(false)) || (isBold && spots.find(isFree(true)));
      if (!spot) continue;
      taken.push([...spot, w, h]);
      this.names.push([node, ...spot, w, h]);
      add(this.marks, "text", { x: spot[0], y: spot[1], style: `font: ${font}` }, text);
    }
  }
}
