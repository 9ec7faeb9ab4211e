// Plays spans one after another. Each is a WAV file of its own from the server, so it starts and ends on
// the very sample, and the next loads while this one plays.

import { request } from "./api.js";
import { NONE } from "./book.js";
import { sayFailure } from "./dom.js";
import { settings } from "./settings.js";
import { emit, state } from "./state.js";

/** How often the playhead moves. Unlike animation frames, a timer also runs in a hidden tab. */
const TICK = 25;
/** Browsers take a shorter file for a broken one. */
const SHORTEST_SPAN = 20;
const UNDECODABLE = 415;

const decks = [new Audio(), new Audio()];
/** The paths of the recordings that the server cannot decode, such as AAC. The browser gets them whole. */
const undecodable = new Set();
let playing = null;

export const isPlaying = () => playing !== null;

export function applySpeed() {
  for (const deck of decks) deck.defaultPlaybackRate = deck.playbackRate = Number(settings.speed);
}

export function stop() {
  if (!playing) return;
  playing.abort();
  playing = null;
  state.heard = NONE;
  for (const deck of decks) {
    deck.removeAttribute("src");
    deck.load();
  }
  emit("play", "cursor");
}

export const fileURL = (path) => `${state.book.url}/file/${path.split("/").map(encodeURIComponent).join("/")}`;
const soundURL = ({ audio, begin, end }) => `${state.book.url}/sound/${audio}?begin=${begin}&end=${end}`;
const pathOf = (span) => state.book.recordings[span.audio].path;

function load(deck, span) {
  const isWhole = undecodable.has(pathOf(span));
  deck.preload = "auto";
  deck.src = isWhole ? `${fileURL(pathOf(span))}#t=${span.begin / 1000}` : soundURL(span);
  return { deck, span, isWhole };
}

/** Resolves with true once the span has played or is stopped, and with false if it cannot play. */
function sound({ deck, span, isWhole }, signal, heard) {
  let timer;
  return new Promise((resolve) => {
    timer = setInterval(() => {
      if (signal.aborted) return resolve(true);
      const time = Math.max(span.begin, Math.round(deck.currentTime * 1000) + (isWhole ? 0 : span.begin));
      heard({ audio: span.audio, time: Math.min(time, span.end - 1) }, span);
      if (isWhole && time >= span.end) {
        deck.pause();
        resolve(true);
      }
    }, TICK);
    deck.onended = () => resolve(true);
    deck.onerror = () => resolve(false);
    deck.play().catch(() => resolve(signal.aborted));
  }).finally(() => clearInterval(timer));
}

/** Plays a span, by the browser's own decoder if need be. Throws with the reason if it cannot. */
async function soundOrExplain(loaded, signal, heard) {
  if (await sound(loaded, signal, heard)) return;
  const { deck, span } = loaded;
  const failure = await request(soundURL(span), { headers: { Range: "bytes=0-99" } }).then(() => null, (error) => error);
  if (signal.aborted) return;
  if (failure?.status === UNDECODABLE && !loaded.isWhole) {
    undecodable.add(pathOf(span));
    if (await sound(load(deck, span), signal, heard)) return;
  }
  throw failure ?? new Error(`the browser could not play ${pathOf(span)}`);
}

/**
 * Plays spans, each after its own `gap` of silence if it has one. heard gets each moment and its span.
 * Resolves with whether it got to the end.
 */
export async function play(spans, heard) {
  stop();
  const { signal } = (playing = new AbortController());
  emit("play");
  const queue = spans[Symbol.iterator]();
  let turn = 0;
  const loadNext = () => {
    let span;
    do span = queue.next().value;
    while (span && span.end - span.begin < SHORTEST_SPAN);
    return span && load(decks[turn++ % decks.length], span);
  };
  try {
    for (let loaded = loadNext(), next; loaded; loaded = next) {
      next = null;
      // The next span waits until this one is heard, so that decoding it does not delay the first sound.
      const heardThenLoad = (moment, span) => {
        if (next === null && moment.time > span.begin) next = loadNext();
        heard(moment, span);
      };
      if (loaded.span.gap) await new Promise((resolve) => setTimeout(resolve, loaded.span.gap));
      if (!signal.aborted) await soundOrExplain(loaded, signal, heardThenLoad);
      if (signal.aborted) return false;
      next ??= loadNext();
    }
    return true;
  } catch (error) {
    if (!signal.aborted) sayFailure(`cannot play: ${error.message}`);
    return false;
  } finally {
    if (!signal.aborted) stop();
  }
}
