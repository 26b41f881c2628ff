import v = require('valibot');

import { hostFits, isHttpUrl, isLoopback } from '../../protocol/hosts';
import type { ServerOptions } from '../../protocol/options';
import { InputError, validate } from '../../protocol/validate';
import { JsonDocument } from '../http/json/json-document';
import { answerIn, type HarEntry, parseEntry, type Reason, requestOf } from '../recordings/har-entry';
import { Journey } from '../recordings/journey';
import type { RecordingStore } from '../recordings/recording-store';
import type { Upstream } from './upstream';
import { configuredUpstreams, strongest } from './upstreams';

const object = <Entries extends v.ObjectEntries>(entries: Entries) =>
  v.looseObject(entries, (issue) => (issue.input === undefined ? 'is required' : 'must be an object'));
const schema = object({ log: object({ entries: v.array(v.unknown(), 'must be an array') }) });

interface ImportReport {
  imported: number;
  /** How many entries were left out, for each reason. */
  skipped: Map<Reason, number>;
  /** The hosts whose requests were taken as the app's own. */
  hosts: Set<string>;
}

const startOf = ({ startedDateTime }: HarEntry): number => Date.parse(startedDateTime) || 0;

/** Records a browser's export as one flow: each request starts and ends at its own time, as it would have live. */
export async function importHar(file: string, options: ServerOptions, from = '*'): Promise<ImportReport> {
  const document = JsonDocument.read(file);
  const parsed = document.locating(() => validate(schema, document.value, 'a HAR file')).log.entries.map(parseEntry);
  const upstreams = configuredUpstreams(options).filter((upstream) => upstream.store);
  if (upstreams.length === 0) throw new InputError('recordings is required: name the folder to write to');
  const report: ImportReport = { imported: 0, skipped: new Map(), hosts: new Set() };
  const skip = (reason: Reason): unknown => report.skipped.set(reason, (report.skipped.get(reason) ?? 0) + 1);
  const journey = new Journey();
  /** The requests that have not ended, the one that ends last first. */
  const open: Array<{ end: number; save(): void }> = [];
  const endUntil = (time: number): void => {
    while ((open.at(-1)?.end ?? Number.NaN) <= time) open.pop()?.save();
  };

  for (const entry of parsed.filter((one) => one !== undefined).sort((left, right) => startOf(left) - startOf(right))) {
    const url = isHttpUrl(entry.request.url) ? new URL(entry.request.url) : undefined;
    const ordinary = url && hostFits(from, url) ? strongest(upstreams, url.pathname) : undefined;
    const upstream = (url && strongest(upstreams, url.pathname, url)) ?? ordinary;
    const request =
      url && upstream ? await requestOf(entry, url) : `outside the context${from === '*' ? '' : ` or not to ${from}`}`;
    if (typeof request === 'string') {
      skip(request);
      continue;
    }
    const [time, answer, isOwn] = [startOf(entry), answerIn(entry), upstream === ordinary];
    const end = time + (time && Math.max(0, entry.time));
    endUntil(time);
    request.thirdParty = !isOwn && !isLoopback(new URL(request.origin).hostname);
    const asked = { request, url: request.url, front: isOwn ? request.origin : undefined, time, journey };
    const recorder = ((upstream as Upstream).store as RecordingStore).startRecording(asked, false);
    const save = (): void => {
      if (typeof answer !== 'string' && recorder.save(answer, end)) {
        report.imported++;
        if (isOwn) report.hosts.add(new URL(request.origin).host);
      } else skip(typeof answer === 'string' ? answer : 'with a status that is not recorded');
      recorder.giveUp?.();
    };
    open.splice(open.findLastIndex((other) => other.end > end) + 1, 0, { end, save });
  }
  endUntil(Infinity);
  journey.end();
  for (const entry of parsed) if (!entry) skip('that are not as HAR describes them');
  return report;
}
