// The tools, which one is in hand, and its options.

import { say } from "../dialogs.js";
import { button, make, menu, part, show } from "../elements.js";
import { areaOf, contains, pointsOf, sizeText } from "../plan/geometry.js";
import { currentFloor, thingsHere, valueOf } from "../plan/things.js";
import { addGroup } from "../panels/lists.js";
import { store, update } from "../store.js";
import { addThing } from "../thing-edits.js";
import { addLift } from "./lifts.js";
import { Opening, widths } from "./openings.js";
import { Outlining } from "./outlining.js";
import { Selecting } from "./selecting.js";
import { Stair } from "./stairs.js";

import { aligning, scaling } from "./tracing.js";

/** @import { Form, Shape } from "../types.d.ts" */
/** @import { Tool } from "./tool.js" */
/** @typedef {{ label: string, key: string, icon: string, forms?: Form[], make: (form: Form) => Tool }} Entry */

/** @type {Form[]} */
const AREAS = ["rect", "polygon", "circle"];
const FORM_NAMES = { rect: "Rectangle", polygon: "Polygon", circle: "Circle", line: "In a wall", at: "In a room" };

/** @type {(kind: string, more?: () => object) => (form: Form) => Tool} */
const adding = (kind, more = () => ({})) => (form) =>
  form === "line"
    ? new Opening(kind, (line) => addThing(kind, { line }))
    : new Outlining(form, (shape) => addThing(kind, { [form]: valueOf(shape), ...more() }));

/** @param {Shape} shape */
function addPeople(shape) {
  if (shape.form !== "at") return addGroup({ area: { [shape.form]: valueOf(shape) } }, currentFloor().name);
  const [at] = shape.points;
  const drawn = thingsHere().filter((own) => ["room", "seats"].includes(own.kind) && contains(own, at)).sort((a, b) =>
    areaOf(a) - areaOf(b)
  );
  const found = store.check.fitted?.rooms.filter(({ floor, rings }) =>
    floor === currentFloor().name &&
    rings.filter((ring) => contains({ form: "polygon", points: pointsOf(ring) }, at)).length % 2
  );
  const name = drawn[0]?.name ?? found?.[0]?.name;
  if (drawn[0]?.kind === "seats") return addGroup({ in: name }, undefined, { occupied: 1 });
  return name ? addGroup({ in: name }) : say("Click inside a room to put people in it.", true);
}

/** @type {Record<string, Entry>} */
const TOOLS = {
  select: { label: "Select", key: "v", icon: "M6 3l12 9-5.5 1 3 6-2.5 1-3-6-4 4z", make: () => new Selecting() },
  room: { label: "Room", key: "r", icon: "M4 5h16v14H4z", forms: AREAS, make: adding("room") },
  obstacle: {
    label: "Obstacle",
    key: "o",
    icon: "M6 6h12v12H6zM6 12l6-6M6 18L18 6M12 18l6-6",
    forms: AREAS,
    make: adding("obstacle"),
  },
  seats: {
    label: "Seats",
    key: "a",
    icon: "M4 6h16M4 12h16M4 18h16M8 4v4M16 4v4M8 10v4M16 10v4M8 16v4M16 16v4",
    forms: ["rect"],
    make: adding("seats", () => ({ facing: "south" })),
  },
  door: { label: "Door", key: "d", icon: "M2 18h5V6a12 12 0 0 1 11 12h4", forms: ["line"], make: adding("door") },
  exit: {
    label: "Exit",
    key: "e",
    icon: "M13 8V4H4v16h9v-4M9 12h12M18 9l3 3-3 3",
    forms: ["line", ...AREAS],
    make: adding("exit"),
  },
  stair: { label: "Stair", key: "s", icon: "M3 20h5v-5h4v-5h4V5h5", make: () => new Stair() },
  lift: {
    label: "Lift",
    key: "l",
    icon: "M5 3h14v18H5zM9 10l3-3 3 3M9 14l3 3 3-3",
    make: () => new Opening("lift", addLift),
  },
  refuge: {
    label: "Refuge",
    key: "f",
    icon: "M12 3l8 3v6c0 4-3 7-8 9-5-2-8-5-8-9V6zM12 8v7M8.500 11.500h7",
    forms: AREAS,
    make: adding("refuge", () => ({ floor: currentFloor().name, capacity: 2 })),
  },
  people: {
    label: "People",
    key: "p",
    icon: "M12 4a3 3 0 1 0 0 6 3 3 0 0 0 0-6zM5 20c0-4 3-7 7-7s7 3 7 7",
    forms: ["at", ...AREAS],
    make: (form) =>
      new Outlining(
        form,
        addPeople,
        form === "at" ? ["Click a room or seats to put a group of people there."] : undefined,
      ),
  },
  measure: {
    label: "Measure",
    key: "m",
    icon: "M3 9h18v7H3zM7 9v3M11 9v4M15 9v3",
    make: () => new Outlining("line", (shape) => say(`That is ${sizeText(shape)}.`)),
  },
};

export const toolbox = {
  name: "select",
  /** @type {Tool} */
  tool: new Selecting(),
  /** @type {Record<string, Form>} as last chosen for each tool */
  forms: {},
};

/** @param {string} name */
export function takeTool(name) {
  if (name === "room" && currentFloor().spec.plan) {
    return say("This floor's rooms come from its plan file. Doors part it into rooms, and obstacles add walls.", true);
  }
  if (name === "scale" || name === "align") {
    return hold(
      name,
      (name === "scale" ? scaling : aligning)(() => takeTool("select")),
    );
  }
  hold(name, TOOLS[name].make(toolbox.forms[name] ?? TOOLS[name].forms?.[0] ?? "line"));
}

/**
 * @param {string} name
 * @param {Tool} tool
 */
export function hold(name, tool) {
  toolbox.tool.cancel();
  Object.assign(toolbox, { name, tool });
  update();
}

/** @param {string} name */
export const isTool = (name) => Object.hasOwn(TOOLS, name);

/** @param {string} key */
export const toolWithKey = (key) => Object.keys(TOOLS).find((name) => TOOLS[name].key === key);

/**
 * Lets the user draw one shape for a form's field.
 * @param {Form} form
 * @param {(shape: Shape) => unknown} done
 */
export function drawOne(form, done) {
  hold("field", new Outlining(form, (shape) => (done(shape), takeTool("select"))));
}

/** @param {string} outline */
function icon(outline) {
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("viewBox", "0 0 24 24");
  path.setAttribute("d", outline);
  svg.append(path);
  return svg;
}

export function showTools() {
  const { name, forms } = toolbox;
  show(
    part("tools"),
    ...Object.entries(TOOLS).map(([own, entry]) => {
      const title = `${entry.label} (${entry.key.toUpperCase()})`;
      const made = button(entry.label, () => takeTool(own), {
        title,
        name: own,
        ariaPressed: String(own === name),
        disabled: !!store.state.fault,
      });
      made.prepend(icon(entry.icon));
      return made;
    }),
  );
  const offered = TOOLS[name]?.forms ?? [];
  const chosen = forms[name] ?? offered[0];
  const choices = offered.map((form) =>
    button(FORM_NAMES[form], () => (forms[name] = form, takeTool(name)), {
      name: form,
      ariaPressed: String(form === chosen),
    })
  );
  const kind = toolbox.tool instanceof Opening ? toolbox.tool.kind : "";
  const width = make("input", {
    type: "number",
    name: "width",
    min: "0.1",
    step: "0.1",
    defaultValue: String(widths[kind]),
  });
  width.oninput = () => width.valueAsNumber > 0 && (widths[kind] = width.valueAsNumber);
  /** @type {[string, string][]} */
  const steps = [
    ["0", "off"],
    ...[0.01, 0.05, 0.1, 0.25, 0.5, 1].map((step) => /** @type {[string, string]} */ ([`${step}`, `${step} m`])),
  ];
  if (!part("options").querySelector("input:focus")) {
    show(
      part("options"),
      choices.length > 1 && make("span", { className: "choice" }, ...choices),
      kind && make("label", {}, "Width ", width, " m"),
    );
  }
  show(
    part("grid"),
    make(
      "label",
      { title: "Hold Alt to snap to nothing" },
      "Grid ",
      menu(steps, String(store.grid), (step) => update({ grid: +step }), { name: "grid" }),
    ),
  );
}
