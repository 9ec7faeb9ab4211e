// The book's timeline, with the fixes laid over it. An entry is an index of the timeline: one clip, or a
// text without one. A moment is {audio, time} in a recording, and a span is {audio, begin, end}.

import { make } from "./dom.js";
import { percent } from "./format.js";

export const NONE = -1;

/** The longest span of continuous play. The server decodes as far ahead as the browser asks. */
const LONGEST_RUN = 60_000;

const RIGHT_TO_LEFT = /[\p{Script=Arabic}\p{Script=Hebrew}\p{Script=Syriac}\p{Script=Thaana}\p{Script=Nko}\p{Script=Adlam}]/u;

/** The last index in [0, count) for which a test holds that is true up to some point, or NONE. */
export function lastWhere(count, holds) {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(middle)) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export class Book {
  constructor(overview) {
    Object.assign(this, overview);
    this.built = overview.timeline;
    this.count = this.built.audio.length;
    this.url = `book/${this.edition}`;
    this.doubtful = new Set(this.built.doubtful);
    this.synthetic = new Set(this.built.synthetic);
    this.placesOf = new Map();
    this.items.forEach((item, index) => {
      item.index = index;
      for (const entry of item.entries) this.placesOf.set(entry, [...this.placesAt(entry), item]);
    });
    this.testsOff = new Set(this.skippable.filter((test) => !test.on).map((test) => test.id));
    this.starts = new Float64Array(this.count + 1);
    this.entriesIn = this.recordings.map(() => []);
    for (let entry = 0; entry < this.count; entry++) {
      this.starts[entry + 1] = this.starts[entry] + this.built.end[entry] - this.built.begin[entry];
      this.entriesIn[this.built.audio[entry]]?.push(entry);
    }
    for (const entries of this.entriesIn) entries.sort((a, b) => this.built.begin[a] - this.built.begin[b]);
    this.duration = this.starts[this.count];
    this.isRightToLeft = this.headings.filter(({ label }) => RIGHT_TO_LEFT.test(label)).length * 2 > this.headings.length;
    this.layFixes(null);
  }

  /** Makes the timeline play as it will once rebuilt, as far as that is known without aligning. */
  layFixes(laid) {
    Object.assign(this, { fixes: [], settled: [], open: this.items.length }, laid);
    const ofKind = (kind) => this.fixes.filter((fix) => fix.kind === kind && !fix.lapsed);
    const pins = ofKind("pin").filter(({ entry, spans }) => entry !== NONE && spans.length > 0);
    this.pinOf = new Map(pins.map(({ entry, spans: [start, end] }) => [entry, { audio: start.audio, time: start.begin, end }]));
    this.markedUnread = new Set(ofKind("unread").map((fix) => fix.entry));
    this.accepted = new Set(ofKind("accepted").map((fix) => fix.entry));
    this.cuts = ofKind("cut").flatMap((fix) => fix.spans);
    this.begin = this.built.begin.slice();
    this.end = this.built.end.slice();
    for (const [entry, pin] of this.pinOf) this.#layPin(entry, pin);
  }

  #layPin(entry, { audio, time, end }) {
    const [before, last] = [this.withSound(entry - 1, -1), this.tailOf(entry)];
    if (end?.audio === this.audioOf(last) && end.end > (last === entry ? time : this.begin[last])) {
      const next = this.withSound(last + 1, 1);
      if (this.audioOf(next) === end.audio && this.begin[next] >= this.end[last] && this.begin[next] < end.end) this.begin[next] = Math.min(end.end, this.end[next]);
      this.end[last] = end.end;
    }
    const isAfterBefore = this.audioOf(before) === audio && this.begin[before] < this.begin[entry];
    if (this.audioOf(entry) !== audio || time >= this.end[entry] || (isAfterBefore && time <= this.begin[before])) return;
    const follows = this.end[before] === this.begin[entry] && !this.pinOf.get(this.headOf(before))?.end;
    if (isAfterBefore && (follows || this.end[before] > time)) this.end[before] = time;
    this.begin[entry] = time;
  }

  entryOf(id) {
    if (!this.entryById) {
      this.entryById = new Map();
      for (let entry = this.count - 1; entry >= 0; entry--) this.entryById.set(this.unitOf(entry), entry);
      this.entryById.delete("");
    }
    return this.entryById.get(id) ?? NONE;
  }

  audioOf = (entry) => this.built.audio[entry] ?? NONE;
  unitOf = (entry) => this.built.unit?.[entry] ?? "";
  hasSound = (entry) => this.audioOf(entry) !== NONE;
  isExtra = (entry) => !this.playOnly && this.built.anchor[entry] === NONE && this.hasSound(entry);
  placesAt = (entry) => this.placesOf.get(entry) ?? [];
  isOpen = (item) => item.index !== undefined && !this.settled[item.index];
  isSkipped = (entry) => this.testsOff.size > 0 && this.testSets[this.built.tests[entry]].some((test) => this.testsOff.has(test));
  spanOf = (entry) => ({ audio: this.audioOf(entry), begin: this.begin[entry], end: this.end[entry] });
  entryAtBookTime = (time) => Math.max(0, lastWhere(this.count, (entry) => this.starts[entry] <= Math.min(time, this.duration - 1)));
  landmarkAt = (landmarks, entry) => lastWhere(landmarks.length, (index) => landmarks[index].entry <= entry);

  labelOf(entry) {
    return this.isExtra(entry) ? "Speech with no text" : this.built.label[entry] || this.headings[this.landmarkAt(this.headings, entry)]?.label || "";
  }

  /** The attributes that words from the book need: their language, and their direction. */
  voiceOf(text) {
    return { dir: this.isRightToLeft && RIGHT_TO_LEFT.test(text) ? "rtl" : "auto", ...(this.language && { lang: this.language }) };
  }

  quote = (text, tag = "span", attributes = {}) => make(tag, { ...this.voiceOf(text), ...attributes }, text);

  /** The first entry of a unit that has several clips. */
  headOf(entry) {
    const { anchor } = this.built;
    while (entry > 0 && anchor[entry] !== NONE && anchor[entry - 1] === anchor[entry]) entry--;
    return entry;
  }

  /** The last entry of a unit that has several clips. */
  tailOf(entry) {
    const { anchor } = this.built;
    while (anchor[entry] !== NONE && entry + 1 < this.count && anchor[entry + 1] === anchor[entry]) entry++;
    return entry;
  }

  /** The neighbouring unit that is not skipped, or NONE. */
  step(entry, direction) {
    do entry += direction;
    while (entry >= 0 && entry < this.count && (this.headOf(entry) !== entry || this.isSkipped(entry)));
    return entry < this.count ? entry : NONE;
  }

  /** The nearest entry with sound, from this one on in a direction, or NONE. */
  withSound(entry, direction) {
    while (entry >= 0 && entry < this.count && !this.hasSound(entry)) entry += direction;
    return entry >= 0 && entry < this.count ? entry : NONE;
  }

  /** Where a unit starts. For an unread one, that is where it would. Null in a book without sound. */
  startOf(entry) {
    const pin = this.pinOf.get(entry);
    if (pin) return { audio: pin.audio, time: pin.time };
    const next = this.withSound(entry, 1);
    if (next !== NONE) return { audio: this.audioOf(next), time: this.begin[next] };
    const last = this.withSound(entry, -1);
    return last === NONE ? null : { audio: this.audioOf(last), time: this.end[last] - 1 };
  }

  /** Where a unit ends. For an unread one, that is where it starts. */
  endOf(entry) {
    const [pinned, last] = [this.pinOf.get(entry)?.end, this.tailOf(entry)];
    if (pinned) return { audio: pinned.audio, time: pinned.end };
    return this.hasSound(last) ? { audio: this.audioOf(last), time: this.end[last] } : this.startOf(entry);
  }

  /** The entry that plays a moment. A note may be played twice, so the search starts at a likely one. */
  entryAt({ audio, time }, likely) {
    for (let entry = likely; entry < Math.min(this.count, likely + 4); entry++) {
      if (this.audioOf(entry) === audio && this.begin[entry] <= time && time < this.end[entry]) return entry;
    }
    const entries = this.entriesIn[audio];
    return entries[Math.max(0, lastWhere(entries.length, (index) => this.begin[entries[index]] <= time))] ?? likely;
  }

  /** What a span leaves once the cuts are taken out. */
  uncut(span) {
    let parts = [span];
    for (const cut of this.cuts) {
      if (cut.audio !== span.audio || cut.end <= span.begin || cut.begin >= span.end) continue;
      parts = parts.flatMap((part) => [{ ...part, end: Math.min(part.end, cut.begin) }, { ...part, begin: Math.max(part.begin, cut.end) }]);
      parts = parts.filter((part) => part.end > part.begin);
    }
    return parts;
  }

  isCutOut = (entry) => this.hasSound(entry) && this.uncut(this.spanOf(entry)).length === 0;

  /** The spans that play the book from an entry on. Clips that adjoin are one span, with no gap to hear. */
  *runsFrom(first, time = this.begin[first]) {
    let run = null;
    for (let entry = first; entry < this.count; entry++) {
      if (!this.hasSound(entry) || (this.isSkipped(entry) && entry !== first)) continue;
      const span = { ...this.spanOf(entry), first: entry, last: entry };
      if (entry === first) span.begin = Math.min(time, span.end);
      if (run?.audio === span.audio && run.end === span.begin && run.end - run.begin < LONGEST_RUN) {
        Object.assign(run, { end: span.end, last: entry });
        continue;
      }
      if (run) yield* this.uncut(run);
      run = span;
    }
    if (run) yield* this.uncut(run);
  }

  /** What the report and the fixes say of an entry: a tone for its colour, and words. */
  verdictOf(entry) {
    if (this.playOnly) return { tone: "", words: "" };
    if (this.pinOf.has(entry)) return { tone: "fixed", words: "Pinned" };
    if (this.markedUnread.has(entry)) return { tone: "omitted", words: "Marked unread" };
    if (this.isExtra(entry)) {
      if (this.isCutOut(entry)) return { tone: "omitted", words: "Cut out" };
      return this.placesAt(entry).some(this.isOpen) ? { tone: "extra", words: "Extra speech" } : { tone: "fixed", words: "Kept" };
    }
    if (!this.unitOf(entry)) return { tone: "", words: "" };
    if (!this.hasSound(entry) || this.synthetic.has(entry)) {
      if (!this.placesAt(this.headOf(entry)).some(({ kind }) => kind === "unread")) return { tone: "", words: "Nothing to read" };
      const words = this.synthetic.has(entry) ? "Unread, synthetic voice" : "Unread";
      return this.accepted.has(entry) ? { tone: "passed", words: `${words}, accepted` } : { tone: "unread", words };
    }
    if (this.accepted.has(entry)) return { tone: "passed", words: "Accepted" };
    const confidence = percent(this.built.confidence[entry]);
    return this.doubtful.has(entry) ? { tone: "doubtful", words: `Doubtful ${confidence}` } : { tone: "", words: `Placed ${confidence}` };
  }
}
