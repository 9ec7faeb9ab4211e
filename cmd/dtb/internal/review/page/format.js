// Times, which are in milliseconds throughout the page, and counts in words.

export const plural = (count, noun, many = `${noun}s`) => `${count.toLocaleString("en")} ${count === 1 ? noun : many}`;

/** 1:02:03, or with decimals 2:03.45. */
export function clock(time, decimals = 0) {
  const whole = Math.round(time);
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  const minutes = Math.floor(whole / 60000);
  const lead = minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${two(minutes % 60)}`;
  const fraction = decimals ? `.${String(whole % 1000).padStart(3, "0").slice(0, decimals)}` : "";
  return `${lead}:${two((whole / 1000) % 60)}${fraction}`;
}

/** A time in words, which a screen reader says better than a clock. */
export function spoken(time, decimals = 0) {
  const grain = 1000 / 10 ** decimals;
  const rounded = Math.round(time / grain) * grain;
  const [hours, minutes, seconds] = [Math.floor(rounded / 3600000), Math.floor(rounded / 60000) % 60, (rounded % 60000) / 1000];
  const parts = [hours && plural(hours, "hour"), minutes && plural(minutes, "minute"), !hours && seconds && plural(seconds, "second")];
  return parts.filter(Boolean).join(" ") || "0 seconds";
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1) + (/[.?!]$/.test(text) ? "" : ".");

/** At most so many characters, ending with a whole word where there is one near. */
export const shorten = (text, most) => (text.length <= most ? text : `${text.slice(0, most).replace(/\s\S{0,20}$/, "").toWellFormed()}…`);

export const percent = (share) => `${Math.floor(share * 100)}%`;
