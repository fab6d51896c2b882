// Numbers as the reader sees them, and as the reader types them.
"use strict";

const Words = {
  // A whole number, such as "1,450".
  count: new Intl.NumberFormat("en", { maximumFractionDigits: 0 }).format,

  // A number of things, such as "1 step" or "2 steps".
  some: (number, thing) => `${Words.count(number)} ${thing}${number === 1 ? "" : "s"}`,

  // A number to six decimals. One that needs fewer, such as 0.88, is not padded with zeros.
  precise(number) {
    const rounded = number.toFixed(6);
    return Math.abs(rounded - number) <= 1e-14 * number ? String(Number(rounded)) : rounded;
  },

  // A mean and its standard error, with as many decimals as the error deserves.
  estimate(mean, error) {
    const decimals = error >= 10 ? 0 : error >= 1 ? 1 : 2;
    const options = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    return `${mean.toLocaleString("en", options)} ± ${error.toLocaleString("en", options)}`;
  },

  // A date with its time, to the second.
  moment: (time) => new Date(time).toLocaleString("en", { dateStyle: "medium", timeStyle: "medium" }),

  quote: (text) => `“${text.slice(0, 30)}${text.length > 30 ? "…" : ""}”`,

  // The value of a decimal number without a sign, or NaN for any other text.
  decimal: (text) => (/^(\d+(\.\d*)?|\.\d+)(e-?\d+)?$/i.test(text) ? Number(text) : NaN),

  // The value of a whole number without a sign, or NaN for any other text.
  whole: (text) => (/^\d+$/.test(text) ? Number(text) : NaN),
};
