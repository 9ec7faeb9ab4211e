// Outlines and pauses of the recordings, fetched in tiles as they are wanted.

import { fetchJSON } from "./api.js";
import { on, state } from "./state.js";

export const TILE = 10_000;
const MOST_TILES = 400;
/** In a long pause a cut goes this far before the speech, so that a jump to the unit does not start with a wait. */
const LEAD_IN = 250;
/** A pause this near is the one that we are in already. */
const SAME_PLACE = 30;

const tiles = new Map();
on("book", () => tiles.clear());

/** Returns {ready, wave, error}: a promise, and one of the others once it has settled. */
export function tile(audio, index) {
  const key = `${audio}/${index}`;
  if (!tiles.has(key)) {
    const entry = {};
    entry.ready = fetchJSON(`${state.book.url}/wave/${audio}?begin=${index * TILE}&end=${(index + 1) * TILE}`).then(
      (wave) => (entry.wave = wave),
      (error) => {
        entry.error = error;
        if (!error.status) setTimeout(() => tiles.delete(key), 2000);
      },
    );
    tiles.set(key, entry);
    if (tiles.size > MOST_TILES) tiles.delete(tiles.keys().next().value);
  }
  return tiles.get(key);
}

export function tilesBetween(audio, begin, end) {
  const found = [];
  const last = Math.min(end, state.book.recordings[audio].length);
  for (let index = Math.max(0, Math.floor(begin / TILE)); index * TILE < last; index++) found.push({ index, tile: tile(audio, index) });
  return found;
}

/** Fetches what a waveform will show around a moment, before anybody looks there. */
export const prepare = ({ audio, time }) => void tilesBetween(audio, time - TILE / 2, time + TILE);

/** The pauses in the tiles that have come, each with the time to which a cut snaps. */
export function pausesBetween(audio, begin, end) {
  const pauses = [];
  for (const [from, to] of tilesBetween(audio, begin, end).flatMap(({ tile }) => tile.wave?.pauses ?? [])) {
    if (pauses.at(-1)?.end === from) pauses.at(-1).end = to;
    else pauses.push({ begin: from, end: to });
  }
  for (const pause of pauses) pause.snap = pause.begin === 0 ? 0 : Math.max(Math.round((pause.begin + pause.end) / 2), pause.end - LEAD_IN);
  return pauses;
}

async function pausesAround({ audio, time }) {
  const around = tilesBetween(audio, time - TILE, time + TILE).map(({ tile }) => tile);
  await Promise.all(around.map((tile) => tile.ready));
  const failed = around.find((tile) => tile.error);
  if (failed) throw failed.error;
  return pausesBetween(audio, time - TILE, time + TILE);
}

const holds = (pause, time) => pause.begin - SAME_PLACE <= time && time <= pause.end + SAME_PLACE;

/** The next pause in a direction, in the neighbouring recording if need be; null at the book's edge. */
export async function nextPause({ audio, time }, direction) {
  const { recordings } = state.book;
  for (let from = time; from >= -TILE && from <= recordings[audio].length + TILE; from += direction * TILE) {
    const pauses = await pausesAround({ audio, time: from });
    // The silence that ends a recording is one pause with that which starts the next.
    const others = pauses.filter((pause) => !holds(pause, time) && pause.end < recordings[audio].length - SAME_PLACE);
    const pause = direction > 0 ? others.find(({ snap }) => snap > time) : others.findLast(({ snap }) => snap < time);
    if (pause) return { audio, time: pause.snap };
    if (direction < 0 && from < TILE && time > 0 && !pauses.some((first) => first.begin === 0)) return { audio, time: 0 };
  }
  if (!recordings[audio + direction]) return null;
  return direction > 0 ? { audio: audio + 1, time: 0 } : nextPause({ audio: audio - 1, time: recordings[audio - 1].length }, direction);
}

/** Where the speech at a moment began: a listener presses the key a little after hearing it. */
export async function pauseBefore(moment) {
  const pause = (await pausesAround(moment)).findLast(({ begin }) => begin <= moment.time);
  return { audio: moment.audio, time: pause?.snap ?? moment.time };
}

/** The time itself, or that of a pause which holds it or lies within reach. */
export function snapped({ audio, time }, reach) {
  const distance = (pause) => Math.max(0, pause.begin - time, time - pause.end);
  const [nearest] = pausesBetween(audio, time - TILE / 2, time + TILE / 2).sort((a, b) => distance(a) - distance(b));
  return nearest && distance(nearest) <= reach ? nearest.snap : time;
}
