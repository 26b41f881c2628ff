import type { Difference } from './wire';

/** A mock or a recording that came near to answering a request. */
export interface Candidate {
  title: string;
  differences: Difference[];
  /** Why it did not answer, where nothing differs. */
  note?: string;
  /** What would make it answer. */
  advice?: string;
}

/** From 0 for the same text to 1 for nothing in common at either end. Linear, since every mock is compared. */
export function distance(left: string, right: string): number {
  const shortest = Math.min(left.length, right.length);
  let start = 0;
  let end = 0;
  while (start < shortest && left[start] === right[start]) start++;
  while (start + end < shortest && left[left.length - 1 - end] === right[right.length - 1 - end]) end++;
  return 1 - (start + end) / Math.max(left.length, right.length, 1);
}

function costOf({ field, expected, actual }: Difference): number {
  if (field === 'path' || (field === 'url' && typeof expected === 'string'))
    return 3 + 10 * distance(String(expected), String(actual));
  return { url: 10, origin: 3, method: 2.5 }[field] ?? 0.5;
}

/** The candidates that differ least, nearest first. A different path weighs more than a different field. */
export function nearest<Near extends { differences: Difference[] }>(candidates: Near[], count: number): Near[] {
  const costs = candidates.map((candidate) => ({
    candidate,
    cost: candidate.differences.reduce((sum, difference) => sum + costOf(difference), 0),
  }));
  costs.sort((left, right) => left.cost - right.cost);
  const bound = (costs[0]?.cost ?? 0) + 2;
  return costs.slice(0, count).flatMap(({ candidate, cost }) => (cost <= bound ? [candidate] : []));
}
