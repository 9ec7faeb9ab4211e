// The words for the places to review, and for the fixes that settle them.

import { percent } from "./format.js";
import { state } from "./state.js";

export const FIXES = {
  pin: { tone: "fixed", words: "Pinned" },
  unread: { tone: "omitted", words: "Marked unread" },
  cut: { tone: "omitted", words: "Cut out" },
  accepted: { tone: "passed", words: "Accepted" },
  kept: { tone: "passed", words: "Kept" },
  dismissed: { tone: "passed", words: "Dismissed" },
  narrator: { tone: "departure", words: "For the narrator" },
};

const KINDS = {
  moved: { tone: "extra", words: "Read out of order" },
  extra: { tone: "extra", words: "Extra speech" },
  changed: { tone: "", words: "Changed" },
  pickup: { tone: "fixed", words: "From a pick-up" },
};

/** A tone and words for an item: what settled it, or else what is the matter. */
export function verdictOfPlace({ kind, index, entries, departure }) {
  const { book } = state;
  if (book.settled[index]) return FIXES[book.settled[index]];
  if (departure) return { tone: "departure", words: `Words ${departure.kind} ${percent(departure.confidence)}` };
  if (kind === "doubtful") return { tone: kind, words: `Doubtful ${percent(entries.reduce((least, entry) => Math.min(least, book.built.confidence[entry]), 1))}` };
  if (kind === "unread") return { tone: kind, words: book.synthetic.has(entries[0]) ? "Unread, synthetic voice" : "Unread" };
  return KINDS[kind];
}
