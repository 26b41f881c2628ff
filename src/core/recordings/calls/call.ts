// A request as version 2 knows it: without what differs from run to run, which is kept beside it as variables.
import { isUtf8 } from 'node:buffer';
import { stringify } from 'node:querystring';
import type { UpstreamOptions } from '../../../protocol/options';
import { REDACTED, standInOf } from '../../../protocol/secrets';
import type { Fields } from '../../../protocol/types';
import { isObject } from '../../../protocol/validate';
import { canonicalJson, type JsonPath } from '../../http/json/json-text';
import type { RequestView } from '../../http/request-view';
import type { Journey } from '../journey';
import { redactJson } from '../redact';
import { idOf, isCacheBuster, isIgnored, isIgnoredField, type RequestKey, sha256 } from '../request-key';
import { isWrite } from '../v1/position';
import { clockNameOf, TIME } from './clock';
import { isDistinct, type Secrets } from './secrets';
import { hideOwnAddress, nameBoundValues, type Variable } from './template';

const MAX_VARIABLES = 2000;
const MAX_VALUES = 20;

export interface Call {
  id: string;
  key: RequestKey;
  /** Such as `GET /api/items?page=2`. */
  request: string;
  /** True if it may change the backend: nothing is assumed of a POST. Beacons and GraphQL queries say that they do not. */
  isStep: boolean;
  /** True if it says that it does. */
  declaresWrite: boolean;
  variables: Variable[];
  /** Some of the texts that it sends, by which its effect can be told in a later answer. */
  values: string[];
  /** Those of its times that were taken for the clock. */
  times: string[];
}

export interface Surroundings {
  options: UpstreamOptions;
  secrets: Secrets;
  journey: Journey;
  front?: string;
  time: number;
  /** Times that count as fixed, however near the present they are. */
  fixed: Set<string>;
}

const isRpc = (value: unknown): boolean =>
  isObject(value) && 'id' in value && ('jsonrpc' in value || (typeof value.method === 'string' && 'params' in value));

class KeyMaker {
  readonly variables: Variable[] = [];
  readonly values: string[] = [];
  readonly times = new Set<string>();

  constructor(private readonly around: Surroundings) {}

  keyOf(request: RequestView): RequestKey {
    const { ignoreParameters } = this.around.options;
    const query = request.url === request.path ? '' : stringify(this.fields('query', request.query, ignoreParameters));
    const path = request.route
      .split('/')
      .map((segment, index) => this.mask(segment, () => `path.${index}`))
      .join('/');
    // Braces are kept readable.
    return {
      method: request.method,
      url: `${request.prefix}${path}${query && `?${query.replace(/%7B([^&]*?)%7D/g, '{$1}')}`}`,
      ...this.body(request),
    };
  }

  private body({ body }: RequestView): Partial<RequestKey> {
    const { ignoreParameters } = this.around.options;
    if (body.bytes.length === 0) return {};
    if (body.json !== undefined) return { json: this.json(body.text, [body.json].flat().some(isRpc)) };
    if (!body.multipart && !body.isUrlEncoded) {
      return { sha256: sha256(isUtf8(body.bytes) ? this.sent(body.text, () => 'body') : body.bytes) };
    }
    const files = body.files.map(
      ({ field, filename, bytes }) => `${field} ${this.sent(filename, () => `file.${field}`)} ${sha256(bytes)}`,
    );
    return {
      form: this.fields('form', body.form, ignoreParameters !== true && ignoreParameters),
      files: files.length > 0 ? files.sort() : undefined,
    };
  }

  private json(text: string, hasRpcIds: boolean): string {
    const { options, secrets } = this.around;
    const isRpcId = (path: JsonPath): boolean =>
      path.at(-1) === 'id' && (path.length === 1 || (path.length === 2 && typeof path[0] === 'number'));
    const isLeftOut = (path: JsonPath): boolean =>
      isIgnoredField(path, options.ignoreJsonFields ?? []) || (hasRpcIds && isRpcId(path));
    return canonicalJson(redactJson(text, secrets.isSentSecret), isLeftOut, (written, value, path, leftOut) => {
      const name = (): string => `json.${path.join('.')}`;
      const isString = typeof value === 'string';
      if (leftOut && (isString || typeof value === 'number'))
        this.note({ name: name(), value: isString ? value : written, isString });
      if (leftOut || (!isString && written.length < 10)) return written;
      const masked = isString ? this.sent(value, name) : this.mask(written, name);
      return isString || masked !== written ? JSON.stringify(masked) : written;
    });
  }

  private fields(place: string, fields: Fields, ignore: UpstreamOptions['ignoreParameters']): Fields {
    const entries = Object.keys(fields)
      .sort()
      .flatMap((field): Array<[string, string | string[]]> => {
        const given = fields[field] ?? '';
        const name = `${place}.${field}`;
        const clean = (value: string): string => {
          const verdict = this.around.secrets.isSentSecret(field, value);
          if (verdict) return standInOf(verdict);
          return place === 'form' ? this.sent(value, () => name) : this.mask(value, () => name);
        };
        if (!isIgnored(field, ignore) && !isCacheBuster(field, given))
          return [[field, Array.isArray(given) ? given.map(clean) : clean(given)]];
        if (!this.around.secrets.isSentSecret(field, String(given))) this.note({ name, value: String(given) });
        return [];
      });
    return Object.fromEntries(entries);
  }

  private sent(text: string, name: () => string): string {
    const masked = this.mask(text, name);
    if (this.values.length < MAX_VALUES && text.length >= 3 && text.length <= 200 && text !== REDACTED)
      this.values.push(text);
    return masked;
  }

  private mask(text: string, name: () => string): string {
    const { secrets, journey, front, time, fixed } = this.around;
    if (text.length < 4) return text;
    let count = 0;
    const hidden = hideOwnAddress(secrets.hideSent(text), front).replace(TIME, (written) => {
      const clock = fixed.has(written) ? undefined : clockNameOf(written, time);
      if (!clock) return written;
      this.times.add(written);
      this.note({ name: count++ > 0 ? `${name()}.${count}` : name(), value: written });
      return clock;
    });
    return nameBoundValues(hidden, journey, true);
  }

  private note(variable: Variable): void {
    if (this.variables.length < MAX_VARIABLES && variable.value !== REDACTED)
      this.variables.push({ ...variable, name: variable.name.replace(/[^\w.-]/g, '_') });
  }
}

export function callOf(request: RequestView, around: Surroundings): Call {
  const maker = new KeyMaker(around);
  const key = maker.keyOf(request);
  const isStep = isWrite(request);
  const isMutation = (): boolean =>
    request.operations.some(({ query }) => typeof query === 'string' && /^\s*mutation\b/m.test(query));
  return {
    ...{ id: idOf(key), key, request: `${key.method} ${key.url}`.slice(0, 200), isStep },
    declaresWrite: isStep && (['PUT', 'PATCH', 'DELETE'].includes(key.method) || isMutation()),
    ...{ variables: maker.variables, values: maker.values, times: [...maker.times] },
  };
}

/** Takes the journey past a call, whether that is recorded, replayed or mocked. */
export function travel(journey: Journey, call: Call, time: number, isLive = false): void {
  const { id, request, isStep, variables } = call;
  const isRepeat = journey.lastCall === id;
  journey.lastCall = id;
  if (isStep)
    journey.add({
      id,
      request,
      isRepeat,
      time,
      write: call.declaresWrite || undefined,
      values: isLive ? call.values : undefined,
    });
  // Reads are left out and repeated, so only the latest of those counts, and not its clock.
  const lasting = variables.filter(({ value }) => isDistinct(value) && (isStep || !call.times.includes(value)));
  const turn =
    isStep && lasting.length > 0
      ? `#${journey.steps.slice(0, journey.ownStart).filter((step) => step.id === id).length + journey.countOf(id)}`
      : '';
  for (const { name, value } of lasting) {
    const full = `${name}@${id.slice(-6)}${turn}`;
    if (!turn) journey.names.delete(journey.bound.get(full) ?? '');
    journey.bound.set(full, value);
    if (!journey.names.has(value)) journey.names.set(value, full);
  }
}
