// One run on one canvas.

const OPENING_COLOURS = { door: "#0072B2", exit: "#009E73", stair: "#CC79A7", closed: "#D55E00" };
const FLOOR_COLOUR = "#f3f1ec";

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function pathOf(rings) {
  const path = new Path2D();
  for (const ring of rings ?? []) {
    path.moveTo(ring[0], ring[1]);
    for (let i = 2; i < ring.length; i += 2) path.lineTo(ring[i], ring[i + 1]);
    path.closePath();
  }
  return path;
}

class Stage {
  constructor(root, details, run) {
    this.root = root;
    this.details = details;
    this.run = run;
    this.canvas = root.querySelector("canvas");
    this.context = this.canvas.getContext("2d");
    this.floorPaths = run.levels.map((level) => pathOf(level.rings));
    this.rooms = new Map(run.rooms.map((room) => [room.name, { ...room, path: pathOf(room.rings) }]));
    this.smokePaths = run.smoke?.outlines.map(pathOf);
    this.blockPaths = run.blocks?.outlines.map(pathOf);
  }

  // Lays one floor, or all of them, out on a sheet in metres, and fits the canvas to it.
  arrange(floorName) {
    const { run } = this;
    const named = run.floors.filter((i) => run.levels[i].name === floorName);
    const floors = named.length ? named : run.floors;
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    const shown = run.levels.filter((level, i) => floors.includes(i) || level.serves.some((j) => floors.includes(j)));
    for (const ring of shown.flatMap((level) => level.rings)) {
      ring.forEach((value, i) => {
        box[i % 2] = Math.min(box[i % 2], value);
        box[2 + (i % 2)] = Math.max(box[2 + (i % 2)], value);
      });
    }
    const margin = 0.06 * Math.max(box[2] - box[0], box[3] - box[1]) + 0.5;
    const [across, up] = [box[2] - box[0] + 2 * margin, box[3] - box[1] + 2 * margin];
    this.width = this.canvas.clientWidth || 800;
    const tallest = Math.max(0.68 * window.innerHeight, 300);
    const scaleFor = (columns) => Math.min(this.width / (columns * across), tallest / (Math.ceil(floors.length / columns) * up));
    const columns = floors.map((_, i) => i + 1).reduce((a, b) => (scaleFor(b) > scaleFor(a) ? b : a));
    const rows = Math.ceil(floors.length / columns);
    this.fitScale = scaleFor(columns);
    this.height = Math.max(rows * up * this.fitScale + 28, 220); // with room for a title and the scale
    this.panels = floors.map((level, i) => ({
      level,
      x: ((i % columns) - columns / 2) * across + margin - box[0],
      y: (Math.floor(i / columns) - rows / 2) * up + margin - box[1],
      title: [box[0], box[3]],
    }));
    this.canvas.style.height = `${this.height}px`;
    this.canvas.width = this.width * devicePixelRatio;
    this.canvas.height = this.height * devicePixelRatio;
  }

  colourBy(name) {
    const { run } = this;
    this.colouring = COLOURINGS[name](run);
    const kinds = new Set(run.openings.map((opening) => opening.kind));
    if (run.openings.some((opening) => !opening.open) || run.events.kind.includes("close")) kinds.add("closed");
    const keys = [
      ...this.colouring.legend.slice(0, 24).map((entry) => [...entry, ""]),
      ...(kinds.has("stair") ? [["on a stair", "#ffffff", "ring"]] : []),
      ...[...kinds].map((kind) => [kind, OPENING_COLOURS[kind], "line"]),
      ...(run.smoke ? [["smoke", "#8d8d8d", "line"]] : []),
      ...(run.blocks ? [["blocked", "#e8b48f", "line"]] : []),
    ];
    this.root.querySelector(".legend").replaceChildren(
      ...keys.map(([label, colour, shape]) => {
        const [key, swatch] = [element("span", label), element("i", "", shape)];
        swatch.style.background = colour;
        if (shape === "ring") swatch.style.border = `2px solid ${OPENING_COLOURS.stair}`;
        key.prepend(swatch);
        return key;
      }),
    );
  }

  toScreen(panel, x, y) {
    return [this.width / 2 + (panel.x + x - this.view.x) * this.scale, this.height / 2 - (panel.y + y - this.view.y) * this.scale];
  }

  screenOf(p) {
    const { now, level } = this.run;
    const panel = now.row[p] >= 0 && this.panels.find((candidate) => candidate.level === level[now.row[p]]);
    return panel ? this.toScreen(panel, now.x[p], now.y[p]) : null;
  }

  personAt(x, y) {
    let [best, least] = [null, Math.max(12, 0.4 * this.scale)];
    for (let p = 0; p < this.run.size; p++) {
      const point = this.screenOf(p);
      const distance = point ? Math.hypot(point[0] - x, point[1] - y) : Infinity;
      if (distance < least) [best, least] = [this.run.people.id[p], distance];
    }
    return best;
  }

  draw(time, view, id) {
    const { context, run } = this;
    this.view = view;
    this.scale = this.fitScale * view.zoom;
    run.seek(time);
    context.resetTransform();
    context.clearRect(0, 0, this.canvas.width, this.canvas.height);
    const open = run.openAt(time);
    const smoke = run.stateAt(run.smokeRows, time, (row) => `${row.outline} ${row.room}`);
    const blocks = run.stateAt(run.blockRows, time, (row) => row.floor);
    const crowds = this.sortPeople(time);
    for (const panel of this.panels) {
      const [x, y] = this.toScreen(panel, 0, 0).map((value) => value * devicePixelRatio);
      const pixels = this.scale * devicePixelRatio;
      context.setTransform(pixels, 0, 0, -pixels, x, y);
      this.drawFloor(panel.level, open, smoke, blocks);
      this.drawPeople(crowds, panel.level);
      this.drawTrack(run.indexOf.get(id), panel.level);
    }
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.drawLabels(crowds);
    this.describe(time, crowds, id);
  }

  // By level, and then by colour.
  sortPeople(time) {
    const { now, level, levels, size } = this.run;
    const crowds = levels.map(() => ({ size: 0, byColour: [] }));
    for (let p = 0; p < size; p++) {
      if (now.row[p] < 0) continue;
      const crowd = crowds[level[now.row[p]]];
      (crowd.byColour[this.colouring.pick(p, time)] ??= []).push(p);
      crowd.size++;
    }
    return crowds;
  }

  paint(path, fill, stroke, pixels = 1) {
    const { context } = this;
    if (fill) {
      context.fillStyle = fill;
      context.fill(path, "evenodd");
    }
    if (stroke) {
      context.strokeStyle = stroke;
      context.lineWidth = pixels / this.scale;
      context.stroke(path);
    }
  }

  drawFloor(level, open, smoke, blocks) {
    this.paint(this.floorPaths[level], FLOOR_COLOUR);
    this.run.levels.forEach((stair, i) => {
      if (stair.serves.includes(level)) this.paint(this.floorPaths[i], null, `${OPENING_COLOURS.stair}88`);
    });
    for (const patch of smoke.toSorted((a, b) => a.outline - b.outline)) {
      const room = this.rooms.get(patch.room);
      if (room?.level !== level || patch.extinction === null) continue;
      const path = patch.outline ? this.smokePaths[patch.outline] : room.path;
      this.paint(path, FLOOR_COLOUR);
      this.paint(path, `rgba(60, 60, 60, ${0.6 * (1 - Math.exp(-1.2 * patch.extinction))})`);
    }
    for (const block of blocks.filter((row) => row.floor === this.run.levels[level].name)) {
      this.paint(this.blockPaths[block.outline], "#e8b48f", OPENING_COLOURS.closed);
    }
    this.paint(this.floorPaths[level], null, "#2b3036", 1.1);
    for (const opening of this.run.openings) {
      const isOpen = open.get(opening.name);
      const colour = OPENING_COLOURS[isOpen ? opening.kind : "closed"];
      for (const part of opening.parts.filter((candidate) => candidate.level === level)) {
        if (part.rings) this.paint(pathOf(part.rings), `${colour}99`);
        else this.paint(pathOf([part.line]), null, colour, isOpen && opening.kind === "door" ? 2 : isOpen ? 4.5 : 7);
      }
    }
  }

  drawPeople(crowds, level) {
    const { context, run } = this;
    const smallest = 1.3 / this.scale;
    const trace = (people) => {
      context.beginPath();
      for (const p of people) {
        const [x, y, radius] = [run.now.x[p], run.now.y[p], Math.max(run.people.radius[p], smallest)];
        if (radius * this.scale < 2) {
          context.rect(x - radius, y - radius, 2 * radius, 2 * radius);
        } else {
          context.moveTo(x + radius, y);
          context.arc(x, y, radius, 0, 2 * Math.PI);
        }
      }
    };
    crowds[level].byColour.forEach((people, entry) => {
      context.fillStyle = this.colouring.legend[entry][1];
      // Browsers fill many small paths faster than one large one.
      for (let first = 0; first < people.length; first += 50) {
        trace(people.slice(first, first + 50));
        context.fill();
      }
    });
    context.strokeStyle = OPENING_COLOURS.stair;
    context.lineWidth = 1 / this.scale;
    run.levels.forEach((stair, i) => {
      if (!stair.serves.includes(level)) return;
      trace(crowds[i].byColour.flat());
      context.stroke();
    });
  }

  drawTrack(p, level) {
    if (p === undefined) return;
    const { run } = this;
    const path = new Path2D();
    for (let row = run.start[p]; row < run.start[p] + run.count[p]; row++) {
      if (run.level[row] !== level) continue;
      const joins = row > run.start[p] && run.level[row - 1] === level;
      path[joins ? "lineTo" : "moveTo"](run.x[row] * run.quantum, run.y[row] * run.quantum);
    }
    if (run.now.row[p] >= 0 && run.level[run.now.row[p]] === level) {
      const radius = run.people.radius[p] + 4 / this.scale;
      path.moveTo(run.now.x[p] + radius, run.now.y[p]);
      path.arc(run.now.x[p], run.now.y[p], radius, 0, 2 * Math.PI);
    }
    this.paint(path, null, "#000000", 1.6);
  }

  drawLabels(crowds) {
    const { context, run } = this;
    const placed = [];
    const write = (text, [x, y], colour, font, widest = Infinity) => {
      context.font = `${font} system-ui, sans-serif`;
      const half = context.measureText(text).width / 2;
      if (2 * half > widest || x < 0 || x > this.width) return;
      const left = Math.min(Math.max(x - half, 2), this.width - 2 * half - 2);
      if (placed.some((box) => Math.abs(box.y - y) < 13 && left < box.right && left + 2 * half > box.left)) return;
      placed.push({ y, left, right: left + 2 * half + 4 });
      Object.assign(context, { strokeStyle: "#ffffffcc", lineWidth: 3, lineJoin: "round", fillStyle: colour });
      context.strokeText(text, left, y);
      context.fillText(text, left, y);
    };
    for (const panel of this.panels) {
      if (run.floors.length > 1) {
        const [x, y] = this.toScreen(panel, ...panel.title);
        const title = `${run.levels[panel.level].name}: ${crowds[panel.level].size}`;
        write(title, [x + 3.3 * title.length, y - 5], "#1d2329", "600 12px");
      }
      for (const opening of run.openings.filter((candidate) => candidate.kind === "exit")) {
        const part = opening.parts.find((candidate) => candidate.level === panel.level);
        const [x, y] = part ? this.toScreen(panel, ...part.at) : [-1, 0];
        write(opening.name, [x, y - 8], "#00664a", "600 12px", 14 * this.scale);
      }
      for (const room of run.rooms.filter((candidate) => candidate.level === panel.level)) {
        write(room.name, this.toScreen(panel, ...room.at), "#56616b", "11px", 1.1 * room.size * this.scale);
      }
    }
    this.drawScale();
  }

  drawScale() {
    const { context } = this;
    const power = 10 ** Math.floor(Math.log10(90 / this.scale));
    const metres = power * [5, 2, 1].find((factor) => factor * power * this.scale <= 90.001);
    Object.assign(context, { fillStyle: "#56616b", font: "11px system-ui, sans-serif" });
    context.fillRect(8, this.height - 9, metres * this.scale, 2);
    context.fillText(`${+metres.toPrecision(1)} m`, 12 + metres * this.scale, this.height - 5);
  }

  describe(time, crowds, id) {
    const { run } = this;
    const inside = crowds.reduce((sum, crowd) => sum + crowd.size, 0);
    const onStairs = inside - run.floors.reduce((sum, i) => sum + crowds[i].size, 0);
    const out = run.people.exit_time.reduce((sum, left) => sum + (left !== null && left <= time), 0);
    const event = latest(run.eventRows, time);
    const others = event ? run.eventRows.filter((row) => row.time === event.time).length - 1 : 0;
    this.root.querySelector(".status").textContent =
      (run.isPartial ? `Of the ${run.size.toLocaleString("en")} shown: ` : "") +
      `${inside.toLocaleString("en")} inside${onStairs ? ` (${onStairs} on stairs)` : ""}, ${out.toLocaleString("en")} out.` +
      (event ? ` Latest event, at ${event.time.toFixed(0)} s: ${event.kind} ${event.target}${others ? `, and ${others} more` : ""}.` : "");
    if (id !== this.described) this.describePerson((this.described = id));
  }

  describePerson(id) {
    const { people, indexOf, learned, decided } = this.run;
    const [box, p] = [this.details, indexOf.get(id)];
    box.hidden = id === null;
    if (p === undefined) return box.replaceChildren(`Person ${id} is not in this replay.`);
    const steps = [
      ...learned[p].map((row) => [row.time, `learns by ${row.source} that ${row.about} is ${row.state}${row.hops ? `, after ${row.hops} hops` : ""}`]),
      ...decided[p].map((row) => [row.time, `heads for ${row.exit}`]),
      [people.start_time[p], "starts to move"],
      [people.fall_time[p], "falls"],
      [people.exit_time[p], `leaves by ${people.exit[p]}`],
    ].filter(([time]) => time !== null).sort((a, b) => a[0] - b[0]);
    const list = element("ul");
    list.append(...steps.slice(0, 60).map(([time, text]) => element("li", `${time.toFixed(1)} s: ${text}`)));
    const traits = `${people.group[p]}, ${people.speed[p].toFixed(2)} m/s, ${people.time_in_queue[p].toFixed(0)} s in queues, ${people.outcome[p]}`;
    if (steps.length > 60) list.append(element("li", `${steps.length - 60} more are in decisions.csv and knowledge.csv.`));
    box.replaceChildren(element("strong", `Person ${id}${box.dataset.of && `, with ${box.dataset.of}`}`), ` (${traits})`, list);
  }
}
