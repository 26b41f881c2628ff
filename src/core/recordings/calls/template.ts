// Placeholders in a saved response, for the server's own address and for what the response echoed from a request.
import { decodeEscapes } from '../../../protocol/escapes';
import type { Journey } from '../journey';
import { TIME } from './clock';
import { isDistinct } from './secrets';

/** A value of a request that does not tell recordings apart. */
export interface Variable {
  /** Such as `query.state` or `json.items.0.id`. */
  name: string;
  value: string;
  /** True for a JSON string, which may look like a number. */
  isString?: boolean;
}

export interface Echoes {
  variables: Variable[];
  journey: Journey;
  front?: string;
}

export const MARK = '{flowmock:';

/** `%` asks for percent escapes. `=` stands in quotes that are not part of the value. */
const PLACEHOLDER = /"\{flowmock:=([^}]+)\}"|\{flowmock:(%?)([^}]*)\}/g;
const TOKEN = new RegExp(`${TIME.source}|[\\w-]{8,}`, 'g');
const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?|-?\d[\d.e+-]*|[{}]/gi;
/** More are still found as whole words, but not searched for one by one. */
const SEARCHED = 20;

const placeholder = (name: string): string => `${MARK}${name}}`;
const fieldOf = ({ name }: Variable): string => name.slice(name.lastIndexOf('.') + 1);
const encoded = (value: string): string => encodeURIComponent(value.toWellFormed());

function replaceWord(text: string, word: string, by: string): string {
  return text.replaceAll(word, (_word, at: number) =>
    /\d\d/.test(word.slice(-1) + text.charAt(at + word.length)) ? word : by,
  );
}

export function hideOwnAddress(text: string, front: string | undefined): string {
  if (!front || text.length < 8) return text;
  const host = front.slice(front.indexOf('//') + 2);
  // Without a port the name may stand for something else, and is the same on every run.
  const names = host.includes(':') ? { origin: front, host } : { origin: front };
  return Object.entries(names).reduce(
    (result, [name, value]) =>
      replaceWord(replaceWord(result, value, placeholder(name)), encoded(value), placeholder(`%${name}`)),
    text,
  );
}

/** Names the values that earlier requests brought. With `ofSteps`, only those whose name does not depend on timing. */
export function nameBoundValues(text: string, { names }: Journey, ofSteps = false): string {
  if (names.size === 0) return text;
  const named = (value: string): string | undefined => {
    const name = names.get(value);
    return name && (!ofSteps || name.includes('#')) ? placeholder(name) : undefined;
  };
  return text.replace(TOKEN, (token) => named(token) ?? token.replace(TIME, (time) => named(time) ?? time));
}

function echoInText(text: string, { variables, journey }: Echoes): string {
  let result = text;
  for (const variable of variables.slice(0, SEARCHED)) {
    const { name, value } = variable;
    if (!name.startsWith('json.') && result.includes(`${fieldOf(variable)}=`)) {
      result = result.replace(/([?&#])([\w.-]+)=([^&#"'\s\\]+)/g, (all, start, field, written) =>
        field === fieldOf(variable) && decodeEscapes(written.replaceAll('+', ' ')) === value
          ? `${start}${field}=${placeholder(`%${name}`)}`
          : all,
      );
    }
    if (isDistinct(value))
      result = replaceWord(replaceWord(result, value, placeholder(name)), encoded(value), placeholder(`%${name}`));
  }
  return nameBoundValues(result, journey);
}

/** A short value could stand anywhere by chance, so it counts as an echo only at the top, and under its own name. */
function echoInJson(text: string, echoes: Echoes): string {
  const byField = new Map(
    echoes.variables.map((variable) => [`${fieldOf(variable)} ${variable.value}`, variable.name]),
  );
  let [depth, field] = [0, ''];
  return text.replace(JSON_TOKEN, (token, colon?: string) => {
    if (token.length === 1 && '{}'.includes(token)) depth += token === '{' ? 1 : -1;
    if (colon) field = token.slice(1, token.lastIndexOf('"'));
    const isString = token.startsWith('"');
    const own = colon || depth !== 1 ? undefined : byField.get(`${field} ${isString ? token.slice(1, -1) : token}`);
    if (isString) return own ? `"${placeholder(own)}"` : echoInText(token, echoes);
    const name =
      own ??
      (token.length >= 8
        ? (echoes.variables.find(({ value }) => value === token)?.name ?? echoes.journey.names.get(token))
        : undefined);
    return name ? `"${placeholder(`=${name}`)}"` : token;
  });
}

export function toTemplate(text: string, echoes: Echoes, isJson = false): string {
  const literal = text.replaceAll(MARK, placeholder(''));
  const mayEcho = echoes.variables.length > 0 || echoes.journey.names.size > 0;
  return hideOwnAddress(mayEcho ? (isJson ? echoInJson : echoInText)(literal, echoes) : literal, echoes.front);
}

/** A value whose request has not come is taken from the latest like it. */
function lookUp(name: string, { variables, journey, front = '' }: Echoes): Omit<Variable, 'name'> {
  if (name === 'origin' || name === 'host') return { value: name === 'host' ? front.replace(/^\w+:\/\//, '') : front };
  const own = variables.find((variable) => variable.name === name);
  const alike = (): string | undefined =>
    [...journey.bound].findLast(([other]) => other.startsWith(name.replace(/#.*/, '#')))?.[1];
  return own ?? { value: journey.bound.get(name) ?? alike() ?? '' };
}

/** `escapeValue` makes a value fit for where the text goes. */
export function fillTemplate(text: string, echoes: Echoes, escapeValue: (value: string) => string): string {
  return text.replace(PLACEHOLDER, (_all, bare?: string, percent?: string, name?: string) => {
    if (name === '') return MARK;
    const { value, isString } = lookUp(bare ?? name ?? '', echoes);
    if (bare) return !isString && /^-?(0|[1-9]\d*)(\.\d+)?$/.test(value) ? value : JSON.stringify(value);
    return percent ? encoded(value) : escapeValue(value);
  });
}
