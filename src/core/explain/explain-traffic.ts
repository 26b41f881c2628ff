import { nearest } from '../../protocol/closeness';
import type { Matcher } from '../match/matcher';
import type { Capture } from '../state/capture';
import type { CaptureLog } from '../state/capture-log';
import { describeDifferences, indent, isAsset, show, showMessage, summaryOf } from './summary';

const LISTED = 10;

/** What browsers and their tools ask for by themselves. */
const UNASKED = /\/favicon\.ico$|\.map$|^\/\.well-known\//;

/** The dev server may answer the app's calls too, and those are traffic. */
const isAppFile = (capture: Capture): boolean =>
  capture.answeredBy === 'app'
    ? capture.method === 'GET' && (isAsset(capture) || capture.isPageLoad || !isCall(capture))
    : capture.answeredBy === 'miss' && isAsset(capture);
const isCall = ({ headers }: Capture): boolean => headers.accept?.includes('json') ?? false;
const hasFailed = ({ answer, path }: Capture): boolean => (answer?.status ?? 0) >= 400 && !UNASKED.test(path);

/** The first failure is the likeliest cause of the others. */
function firstOf(captures: Capture[]): string[] {
  const lines = [...new Set(captures.map(summaryOf))];
  return lines.length > LISTED ? [...lines.slice(0, LISTED), `(${lines.length - LISTED} more)`] : lines;
}

function lineFor(capture: Capture): string {
  const { json, form } = capture.body;
  const body = json ?? (Object.keys(form).length > 0 ? form : undefined);
  return body === undefined ? summaryOf(capture) : `${summaryOf(capture)}, sent ${show(body)}`;
}

function listOf(captures: Capture[]): string[] {
  const earlier = captures.length > LISTED ? [`(${captures.length - LISTED} earlier)`] : [];
  const explained = new Set<string>();
  const lines = captures.slice(-LISTED).flatMap((capture) => {
    const { explanation = '', answeredBy } = capture;
    if (!explanation || explained.has(explanation)) return lineFor(capture);
    explained.add(explanation);
    const reasons = explanation.split('\n');
    return [lineFor(capture), ...(answeredBy === 'miss' ? reasons.slice(1) : indent(reasons.slice(0, 1)))];
  });
  return [...earlier, ...lines];
}

function messagesIn({ messages }: CaptureLog): string[] {
  const all = [...messages.entries];
  const earlier = all.length > LISTED ? [`(${all.length - LISTED} earlier)`] : [];
  const lines = all
    .slice(-LISTED)
    .map((message) => `${message.socket.path} ${message.isFromPage ? 'from' : 'to'} the page: ${showMessage(message)}`);
  return all.length > 0 ? ['Messages on sockets:', ...indent([...earlier, ...lines])] : [];
}

/** The requests that did arrive, for a failure message. With a match, also how the nearest differs from it. */
export function explainTraffic(log: CaptureLog, unscoped: CaptureLog, matcher?: Matcher, since?: number): string {
  const all = log.since(since);
  const matching = matcher ? all.filter((capture) => matcher.test(capture)) : [];
  const unmatched = all.filter((capture) => !capture.background && !matcher?.test(capture));
  const others = unmatched.filter((capture) => !isAppFile(capture));
  const failedFiles = unmatched.filter((capture) => isAppFile(capture) && hasFailed(capture));
  const lines: string[] = [];
  if (matching.length > 0) lines.push(`Requests that match ${matcher}:`, ...indent(listOf(matching)));
  else if (matcher) {
    const compared = others.map((capture) => ({ capture, differences: matcher.differences(capture) })).reverse();
    lines.push(`No request matches ${matcher}`);
    for (const { capture, differences } of nearest(compared, 1)) {
      lines.push(...indent([`closest: ${capture}`, ...indent(describeDifferences(differences))]));
    }
    if (log !== unscoped && unscoped.findLast((capture) => matcher.test(capture))) {
      lines.push("  One came with no scope: the page must use the scope's own port, or send its cookie");
    }
  }
  if (others.length > 0)
    lines.push(`${matching.length > 0 ? 'Other requests' : 'Requests'} that arrived:`, ...indent(listOf(others)));
  else if (matching.length === 0)
    lines.push(all.length > 0 ? "Only the app's own files were requested" : 'No requests arrived');
  if (failedFiles.length > 0) lines.push('Files of the app that failed:', ...indent(firstOf(failedFiles)));
  return [...lines, ...messagesIn(log)].join('\n');
}

export function explainFindings(captures: Capture[], findingsOf: (capture: Capture) => string[]): string[] {
  const faulty = captures.filter((capture) => findingsOf(capture).length > 0).slice(0, LISTED);
  const lines = faulty.flatMap((capture) => [summaryOf(capture), ...indent(findingsOf(capture))]);
  return lines.length > 0 ? ['The OpenAPI document forbids:', ...indent(lines)] : [];
}
