// Every command, with its keys. The buttons, the keyboard and the help all come from this one table.

import { NONE } from "./book.js";
import { byId, clamp, make, say, sayFailure } from "./dom.js";
import * as editing from "./editing.js";
import { changeZoom } from "./editor.js";
import { spoken } from "./format.js";
import { goTo, hearCut, hearEnd, hearInContext, playOn, togglePlay } from "./listening.js";
import { isPlaying } from "./player.js";
import { showChanges, stepItem } from "./queue.js";
import { askForWords } from "./search.js";
import { toggleRebuild } from "./session.js";
import { settings, SPEEDS } from "./settings.js";
import { askForPage, removeFix, stepLandmark } from "./sidebar.js";
import { state } from "./state.js";

function stepUnit(direction) {
  const { book } = state;
  const entry = book.step(state.selected, direction);
  if (entry === NONE) return say(direction > 0 ? "End of the book." : "Start of the book.");
  goTo(entry);
  const { tone, words } = book.verdictOf(entry);
  if (!isPlaying()) say(tone ? `${words}. ` : "", book.quote(book.labelOf(entry)));
}

function stepSpeed(direction) {
  const control = byId("speed");
  control.selectedIndex = clamp(control.selectedIndex + direction, 0, SPEEDS.length - 1);
  control.dispatchEvent(new Event("change"));
  say(`Speed ${control.value}.`);
}

function sayWhere() {
  const { book, selected } = state;
  const time = book.duration ? `${spoken(book.starts[selected])} of ${spoken(book.duration)}` : "";
  const parts = [byId("where").textContent, time, book.verdictOf(selected).words].filter(Boolean);
  say(parts.map((part) => `${part}. `).join(""), book.quote(book.labelOf(selected)));
}

const command = (keys, help, run) => ({ keys: keys.split(" ").filter(Boolean), help, run });
const stepCursor = (...how) => state.cursor && editing.stepCursor(...how);

const GROUPS = [
  {
    name: "Play",
    commands: {
      play: command("Space K", "Play or pause", togglePlay),
      previousUnit: command("J", "Previous unit", () => stepUnit(-1)),
      nextUnit: command("L", "Next unit", () => stepUnit(1)),
      previousHeading: command("Shift+J", "Previous heading", () => stepLandmark("heading", -1)),
      nextHeading: command("Shift+L", "Next heading", () => stepLandmark("heading", 1)),
      page: command("G", "Go to a page", askForPage),
      find: command("/", "Find words in the text", askForWords),
      cursorBack: command(",", "Playhead to the previous pause", () => stepCursor(-1)),
      cursorOn: command(".", "Playhead to the next pause", () => stepCursor(1)),
      slower: command("Q", "Slower", () => stepSpeed(-1)),
      faster: command("W", "Faster", () => stepSpeed(1)),
      where: command("T", "Tell where I am", sayWhere),
    },
  },
  {
    name: "Page",
    commands: {
      zoomIn: command("+ =", "Zoom the waveform in", () => changeZoom(1)),
      zoomOut: command("-", "Zoom the waveform out", () => changeZoom(-1)),
      clear: command("Escape", "Stop, and clear the marks", editing.clearMarks),
      help: command("?", "Show these keys", () => byId("help").showModal()),
      settings: command("", "", () => byId("settings").showModal()),
    },
  },
  {
    name: "Review",
    needsReport: true,
    commands: {
      nextItem: command("N", "Play the next place to review", () => stepItem(1)),
      previousItem: command("P", "Play the previous place", () => stepItem(-1)),
      accept: command("C", "Accept the place as it is", editing.accept),
      narrator: command("M", "Keep a departure for the narrator", editing.keepForNarrator),
      replay: command("R", "Replay the unit with its context", hearInContext),
      hearCut: command("H", "Hear both sides of its start", hearCut),
      hearEnd: command("Shift+H", "Hear both sides of its end", hearEnd),
      changes: command("V", "List what the last build changed", showChanges),
      search: command("F", "Play on, and keep this unit current", () => playOn(true)),
    },
  },
  {
    name: "Fix",
    needsReport: true,
    commands: {
      earlierPause: command("A", "Move the start to the previous pause", () => editing.moveStartToPause(-1)),
      laterPause: command("D", "Move the start to the next pause", () => editing.moveStartToPause(1)),
      nudgeEarlier: command("Shift+A", "Move the start 10 ms earlier", () => editing.nudgeStart(-editing.NUDGE)),
      nudgeLater: command("Shift+D", "Move the start 10 ms later", () => editing.nudgeStart(editing.NUDGE)),
      startHere: command("S", "Start the unit at the playhead", editing.startHere),
      endHere: command("E", "End the unit at the playhead", editing.endHere),
      unread: command("U", "Mark the unit unread, or unmark it", editing.toggleUnread),
      markIn: command("I", "Mark where a retake begins", editing.markIn),
      markOut: command("O", "Mark where it ends", editing.markOut),
      cutOut: command("X", "Cut out what is marked, or extra speech", editing.cutOut),
      undo: command("Z Control+Z", "Undo", () => editing.saveAndSay({ action: "undo" })),
      redo: command("Y Control+Y Control+Shift+Z", "Redo", () => editing.saveAndSay({ action: "redo" })),
      rebuild: command("Shift+B", "Rebuild the book, or stop that", toggleRebuild),
      removeFix: command("", "", removeFix),
    },
  },
];

const commands = new Map(GROUPS.flatMap(({ commands, needsReport }) => Object.entries(commands).map(([name, one]) => [name, { ...one, needsReport }])));
const byKey = new Map([...commands.values()].flatMap((one) => one.keys.map((key) => [key, one])));

/** The keys whose commands are still at work. One that is held down repeats no faster than its changes are saved. */
const unfinished = new Set();

async function run({ run, needsReport }, { key, repeat } = {}) {
  if (!state.book || (repeat && unfinished.has(key))) return;
  if (needsReport && state.book.playOnly) return say("This book can only be played.");
  unfinished.add(key);
  try {
    await run();
  } catch (error) {
    sayFailure(error.message);
  } finally {
    unfinished.delete(key);
  }
}

/** On a keyboard for another script, a key goes by the Latin letter in its place. */
function nameOfKey({ key, code, shiftKey, ctrlKey, metaKey }) {
  if (/^[^\x20-\x7e]{1,3}$/.test(key)) key = { Comma: ",", Period: ".", Slash: "?" }[code] ?? code.replace(/^Key/, "");
  const name = key === " " ? "Space" : key.length === 1 ? key.toUpperCase() : key;
  return `${ctrlKey || metaKey ? "Control+" : ""}${shiftKey && /^[A-Z]$/.test(name) ? "Shift+" : ""}${name}`;
}

function press(event) {
  const { target } = event;
  if (event.defaultPrevented || event.altKey || target.closest("dialog, input")) return;
  const key = nameOfKey(event);
  if (!byKey.has(key) || (key === "Space" && target.closest("button, select, summary"))) return;
  if (!settings.letters && /^(Shift\+)?.$/.test(key)) return;
  event.preventDefault();
  run(byKey.get(key), event);
}

/** Arrows go from pause to pause, and with Shift by a nudge; Page Up and Page Down by a second. */
function slide(slider, needsReport, move) {
  slider.addEventListener("keydown", (event) => {
    const direction = { ArrowLeft: -1, ArrowDown: -1, PageDown: -1, ArrowRight: 1, ArrowUp: 1, PageUp: 1 }[event.key];
    if (!direction || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    run({ needsReport, run: () => move(direction, event.key.startsWith("Page") ? 1000 : event.shiftKey ? editing.NUDGE : 0) }, event);
  });
}

function helpTable({ name, commands, needsReport }) {
  const rows = Object.values(commands)
    .filter(({ keys }) => keys.length > 0)
    .map(({ keys, help }) => make("tr", {}, make("th", { scope: "row" }, help), make("td", {}, ...keys.flatMap((key) => [make("kbd", {}, key), " "]))));
  return make("table", needsReport ? { class: "fixing" } : {}, make("caption", {}, name), ...rows);
}

export function bindCommands() {
  document.addEventListener("keydown", press);
  slide(byId("cut"), true, (direction, by) => (by ? editing.nudgeStart(direction * by) : editing.moveStartToPause(direction)));
  slide(byId("end"), true, (direction, by) => (by ? editing.nudgeEnd(direction * by) : editing.moveEndToPause(direction)));
  slide(byId("cursor"), false, stepCursor);
  byId("key-groups").append(...GROUPS.map(helpTable));
  for (const button of document.querySelectorAll("[data-command]")) {
    const one = commands.get(button.dataset.command);
    button.addEventListener("click", () => run(one));
    // A click leaves the focus where it was, so that Space still plays and does not press the button again.
    button.addEventListener("mousedown", (event) => event.preventDefault());
    if (one.keys.length === 0) continue;
    button.title = `${one.help} (${one.keys[0]})`;
    button.ariaKeyShortcuts = one.keys[0];
    if (button.closest(".tools, .verdicts, nav")) button.append(make("kbd", { "aria-hidden": true }, one.keys[0]));
  }
}
