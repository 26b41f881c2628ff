import type RandExp = require('randexp');

/** A text that fits a pattern and the limits on its length, the same on every run. */
export function sampleFor(pattern: string, least = 0, most = Infinity): string | undefined {
  const Maker: typeof RandExp = require('randexp');
  let seed = 1;
  for (let attempt = 0; attempt < 200; attempt++) {
    const maker = new Maker(pattern.replace(/\\u\{(\w{2})\}/g, '\\x$1').replace(/\\p\{L\w?\}/g, '\\w'));
    maker.max = 3 + (attempt % 2) * Math.min(2 * least, 500);
    maker.randInt = (from, to) => {
      seed = (seed * 48271) % 2147483647;
      return from + (seed % (to - from + 1));
    };
    const text = maker.gen();
    if (text.length >= least && text.length <= most && new RegExp(pattern, 'u').test(text)) return text;
  }
  return undefined;
}
