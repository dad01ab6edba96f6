// The groups and the events, each with its form folded away.

import { button, make, menu } from "../elements.js";
import { formOf } from "../forms/fields.js";
import { TRIGGERS } from "../forms/hints.js";
import { forgetUnfinished, textInput } from "../forms/inputs.js";
import { allowed, schemaAt } from "../forms/schema.js";
import { forgetRevealed, reveal } from "../forms/writing.js";
import { findings } from "../plan/findings.js";
import { floors, freshName } from "../plan/things.js";
import { edit } from "../server.js";
import { store, update } from "../store.js";
import { rename } from "../thing-edits.js";
import { brief, deleting, entriesOf, idOf, itemsOf, setting, startsWith, valueAt } from "../tree.js";

/** @import { Child } from "../elements.js" */
/** @import { Key, Tree } from "../types.d.ts" */

const FIRST_COUNT = 10;

/**
 * The faults of a thing that none of its fields shows.
 * @param {Key} key
 */
export function faultsOf(key) {
  const own = findings().filter((finding) => finding.level === "error" && startsWith(finding.key, key));
  const hasField = (/** @type {Key} */ at) =>
    at.length > key.length && typeof at.at(-1) === "string" && valueAt(store.tree, at) !== undefined;
  return own.filter((finding) => !hasField(finding.key)).map((finding) =>
    make("p", { className: "fault" }, finding.text)
  );
}

/**
 * @param {string} name
 * @param {(name: string) => unknown} commit
 */
export function nameField(name, commit, placeholder = "") {
  const input = textInput("name", "Name", name, async (other) => {
    if (await commit(other) === false) input.value = input.defaultValue = name;
  }, { placeholder });
  return make(
    "div",
    { className: "field" },
    make("span", { className: "caption" }, "name"),
    make("div", { className: "control" }, input),
  );
}

/**
 * @param {Key} key
 * @param {string} title
 * @param {string} summary
 * @param {() => Child[]} content
 */
function card(key, title, summary, content) {
  const isOpen = store.opened === idOf(key);
  const isFaulty = findings().some((finding) => finding.level === "error" && startsWith(finding.key, key));
  const head = button("", () => update({ opened: isOpen ? "" : idOf(key) }), {
    className: "head",
    ariaExpanded: String(isOpen),
  });
  head.append(make("strong", {}, title), make("span", {}, summary));
  const remove = () => {
    edit([deleting(key)]);
    forgetRevealed();
    forgetUnfinished();
    update({ opened: "", selection: [] });
  };
  const body = isOpen &&
    make(
      "div",
      { className: "body" },
      ...content(),
      ...faultsOf(key),
      make("div", { className: "actions" }, button("Delete", remove, { className: "danger" })),
    );
  return make("section", { className: isFaulty ? "card faulty" : "card" }, head, body);
}

/**
 * @param {object} place
 * @param {string} [floor] that it is drawn on
 * @param {object} [size]
 */
export function addGroup(place, floor, size = { count: FIRST_COUNT }) {
  const key = ["people", freshName("group", new Set(entriesOf(store.tree.people).map(([name]) => name)))];
  const isNeeded = floor && (floors().length > 1 || floors()[0].repeat > 1);
  edit([setting(key, { ...size, ...place, ...(isNeeded ? { floor } : {}) })]);
  update({ tab: "people", opened: idOf(key), selection: [] });
}

export function peoplePanel() {
  const counts = new Map(store.check.people?.counts);
  const cards = entriesOf(store.tree.people).map(([name, group]) => {
    const key = ["people", name];
    const where = group?.in
      ? `in ${brief(group.in)}`
      : group?.area
      ? "in an area"
      : group?.positions
      ? "at given places"
      : group?.floor
      ? `on ${brief(group.floor)}`
      : "anywhere";
    const summary = `${counts.has(name) ? `${counts.get(name)?.toLocaleString("en")} ` : ""}${where}`;
    return card(key, name, summary, () => [nameField(name, (other) => rename(key, other)), ...formOf(key)]);
  });
  const note = make(
    "p",
    { className: "note" },
    "Nobody is here yet. Add a group, or click a room with the People tool.",
  );
  return [...(cards.length ? cards : [note]), button("Add a group", () => addGroup({}), { className: "add" })];
}

/** @param {Tree} event */
function summaryOf(event) {
  const words = (/** @type {boolean} */ isTrigger) =>
    entriesOf(event).filter(([name]) => name !== "name" && TRIGGERS.includes(name) === isTrigger).map(([name, value]) =>
      `${name} ${brief(value)}`
    ).join(", ");
  return [words(true), words(false)].filter(Boolean).join(": ");
}

export function eventsPanel() {
  const events = itemsOf(store.tree.events);
  const cards = events.map((event, i) => {
    const key = ["events", i];
    const name = typeof event?.name === "string" ? event.name : "";
    const commit = (/** @type {string} */ other) =>
      edit([other ? { kind: "rename", key, value: other } : deleting([...key, "name"])]);
    return card(
      key,
      name || `event ${i + 1}`,
      summaryOf(event),
      () => [nameField(name, commit, "for another's 'after'"), ...formOf(key, { without: ["name"] })],
    );
  });
  const actions = Object.keys(allowed(schemaAt(["events", 0])).mapping?.properties ?? {}).filter((name) =>
    !TRIGGERS.includes(name)
  );
  const add = (/** @type {string} */ action) => {
    const key = ["events", events.length];
    edit([setting(key, { at: 0 })]);
    update({ opened: idOf(key) });
    reveal([...key, action]);
  };
  const note = make(
    "p",
    { className: "note" },
    "Nothing happens yet. An event can close an exit, start a fire or sound the alarm.",
  );
  return [
    ...(cards.length ? cards : [note]),
    menu([["", "Add an event…"], ...actions], "", add, { className: "add", ariaLabel: "Add an event" }),
  ];
}

export function settingsPanel() {
  const shown = ["name", "seed", "duration", "design_flow", "movement", "policy"];
  const own = store.state.is_building
    ? [make("h3", {}, "Building"), ...formOf(["building"], { only: ["name"] }), make("h3", {}, "Scenario")]
    : [];
  return [...own, ...formOf([], { without: ["building", "people", "events", "format"], shown })];
}
