// Which values are credentials. Once one has been seen under a telling name, it is known wherever it turns up.
import type { IncomingHttpHeaders } from 'node:http';
import { decodeEscapes } from '../../../protocol/escapes';
import type { UpstreamOptions } from '../../../protocol/options';
import { lastPart, plainName, REDACTED, type SecretTest, secretTest, standInOf } from '../../../protocol/secrets';
import { readCookies } from '../../http/cookies';
import { redactLines, tokensAmongProtocols } from '../redact';

export const JWT = /\beyJ[\w-]{4,}\.eyJ[\w-]{4,}\.[\w-]*/g;

const TELLING_NAME = /(token|secret|jwt|apikey|signature|[cx]srf)$/;
const PAGING = /page|next|prev|cursor|continu|sync/;
const SESSION_COOKIE = /sess|sid|token|auth|[cx]srf|key|secret|jwt|remember|login/i;
const PREFERENCE_COOKIE =
  /lang|locale|theme|currency|zone|^tz$|country|region|consent|view|sort|mode|layout|size|pref/i;
/** Such as `newPassword` and `password_confirmation`, but not `passwordRules`. */
const PASSWORD = /pass(word|wd|phrase|code)(confirm(ation)?|repeat|again|\d)?$/;
const STAND_IN = new RegExp(`^${REDACTED}(-\\d+)?$`);
const KNOWN_AT_MOST = 200;

/** A name and its value in an XML element, in a form that is served as plain text, and one level down in JSON. */
const NAMED_VALUES = [
  /<(?:[\w.-]{1,30}:)?([\w.-]{1,60})(?: [^<>]{0,200})?>([^<\s]{8,4000})<\//g,
  /(?:^|&)([\w.-]{1,60})=([^&\s]{8,4000})/g,
  /"([\w.-]{1,60})"\s*:\s*\{[^{}]{0,200}?"(?:value|raw|key)"\s*:\s*"([^"\\]{8,4000})"/g,
  /"([\w.-]{1,60})"\s*:\s*\[((?:\s*"[^"\\]{8,4000}"\s*,?){1,50})\s*\]/g,
];
/** An argument in the text of a GraphQL operation. */
const ARGUMENT = /\b(\w{1,60})(\s*:\s*)"((?:[^"\\]|\\.){1,4000})"/g;

/** True for a value that would not turn up in other text by chance. */
export const isDistinct = (value: string): boolean =>
  !/\s/.test(value) && (value.length >= 20 || (value.length >= 8 && /\d/.test(value)));

/** Such as `"password": "Enter your password"` in a file of translations. */
const isLabel = (name: string, value: string): boolean =>
  /^\p{Lu}\p{Ll}+$|^\p{Lu}[\p{L} ,'’.:?!-]* [\p{L} ,'’.:?!-]+$/u.test(value) &&
  plainName(value.replaceAll(' ', '')).includes(plainName(lastPart(name)).replace('passwd', 'password'));

export class Secrets {
  /** The secrets that this has been the first to see. */
  readonly news: string[] = [];
  /** Values that `keep` exempts. */
  readonly kept = new Set<string>();
  /** By name: how many new ones it has held. */
  private readonly counts = new Map<string, number>();

  constructor(
    private readonly rules: SecretRules,
    private readonly known: Map<string, string>,
  ) {}

  get isOn(): boolean {
    return this.rules.isOn;
  }

  /** Learns each value for which it says yes. */
  readonly isSecret: SecretTest = (name, value = '') => {
    const { isListed, isKept, isOn } = this.rules;
    if (isKept(name)) this.kept.add(value);
    const plain = plainName(lastPart(name));
    const isTelling =
      isOn &&
      !isKept(name) &&
      (TELLING_NAME.test(plainName(name)) || PASSWORD.test(plain)) &&
      !PAGING.test(plainName(name)) &&
      isDistinct(value);
    if (!isTelling && (!isListed(name) || isLabel(name, value))) return false;
    // A short password may be a common word, which other fields hold too.
    if (isDistinct(value) || !/passw|^pin$/i.test(name)) this.learn(value, PASSWORD.test(plain) ? undefined : name);
    return this.known.get(value) ?? (STAND_IN.test(value) ? value : true);
  };

  /** For what the page sends. In an answer, `newPassword` may as well hold a label. */
  readonly isSentSecret: SecretTest = (name, value) =>
    this.isSecret(name, value) || (this.isOn && !this.rules.isKept(name) && PASSWORD.test(plainName(lastPart(name))));

  /** Learns the credentials that a name gives away in places that are not fields of their own. */
  learnFromText(text: string): void {
    for (const pattern of NAMED_VALUES) {
      for (const [, name = '', values = ''] of text.matchAll(pattern))
        for (const value of values.split(/[",\s]+/).filter(isDistinct)) this.isSecret(name, value);
    }
  }

  isSecretCookie(name: string, value: string, httpOnly = false): boolean {
    if (this.rules.isKept(name) || !this.rules.isListed('set-cookie')) this.kept.add(value);
    if (value === '' || this.kept.has(value)) return false;
    const isSession = httpOnly || SESSION_COOKIE.test(name) || this.rules.isListed(name);
    const isPlain = PREFERENCE_COOKIE.test(name)
      ? value.length <= 40 && !/[\da-f]{12}/i.test(value)
      : /^(\d{1,4}|true|false|yes|no|on|off)$/.test(value);
    if (isPlain && !SESSION_COOKIE.test(name) && !this.rules.isListed(name)) return false;
    if (isSession || isDistinct(value)) this.learn(decodeEscapes(value));
    return true;
  }

  learnFrom(headers: IncomingHttpHeaders): void {
    for (const name of Object.keys(headers)) {
      if (name !== 'cookie' && /auth|key|token|secret|srf/.test(name)) {
        const value = String(headers[name]).replace(/^\w+ /, '');
        if (isDistinct(value)) this.isSecret(name, value);
      }
    }
    for (const token of tokensAmongProtocols(headers['sec-websocket-protocol'])) this.isSecret('token', token);
    if (!headers.cookie) return;
    for (const [name, value = ''] of Object.entries(readCookies(headers.cookie))) {
      const mayBeSession = SESSION_COOKIE.test(name) || (value.length >= 24 && !PREFERENCE_COOKIE.test(name));
      if (mayBeSession && isDistinct(value)) this.isSecretCookie(name, value);
    }
  }

  /** Takes the known ones out of a text. */
  hide(text: string): string {
    let hidden = text;
    for (const [secret, standIn] of this.known) {
      if (!isDistinct(secret)) continue;
      for (const spelling of new Set([secret, encodeURIComponent(secret), secret.replaceAll('/', '\\/')]))
        hidden = hidden.replaceAll(spelling, standIn);
    }
    return hidden;
  }

  /** What the app sends back has to be the same whether it got the real value or its stand-in. */
  hideSent(value: string): string {
    if (!this.isOn) return value;
    const hideArgument = (all: string, name: string, colon: string, given: string): string => {
      const verdict = this.isSentSecret(name, given);
      return verdict ? `${name}${colon}"${standInOf(verdict)}"` : all;
    };
    const text = value.includes('"') ? value.replace(ARGUMENT, hideArgument) : value;
    return (
      this.known.get(value) ??
      this.hide(text.includes('\n') ? redactLines(text, this.isSentSecret) : text).replace(JWT, REDACTED)
    );
  }

  /** The tokens of a list get a number each, so that a request with one of them finds its own answer. */
  private learn(value: string, name?: string): void {
    // A JWT is told by its form, and gets a stand-in of its own.
    if (value.length < 4 || STAND_IN.test(value) || this.known.has(value) || value.search(JWT) >= 0) return;
    if (this.known.size >= KNOWN_AT_MOST) this.known.delete(this.known.keys().next().value as string);
    const count = name !== undefined && isDistinct(value) ? (this.counts.get(name) ?? 0) + 1 : 1;
    if (name !== undefined) this.counts.set(name, count);
    this.known.set(value.toWellFormed(), count > 1 ? `${REDACTED}-${count}` : REDACTED);
    if (isDistinct(value)) this.news.push(value);
  }
}

export interface SecretRules {
  isOn: boolean;
  isListed: SecretTest;
  isKept: SecretTest;
}

export function secretRules({ redact, keep = [] }: UpstreamOptions): SecretRules {
  const kept = new Set(keep.map(plainName));
  return {
    isOn: redact !== false,
    isListed: secretTest(redact, keep),
    isKept: (name) => kept.size > 0 && kept.has(plainName(lastPart(name))),
  };
}
