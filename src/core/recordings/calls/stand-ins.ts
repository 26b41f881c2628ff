// What a file holds in place of credentials: values with which the app goes on working, and that open no door.

import type { SecretTest } from '../../../protocol/secrets';
import { REDACTED, redactUrl } from '../../../protocol/secrets';
import type { HeaderMap } from '../../../protocol/types';
import { isObject } from '../../../protocol/validate';
import type { Answer } from '../../http/answer';
import { readSetCookie, withValue } from '../../http/cookies';
import { changeHeader } from '../../http/headers';
import { tryParseJson } from '../../http/json/json-text';
import { redactBody, redactJson } from '../redact';
import { lastingHeaders, withLastingDate } from '../volatile';
import { JWT, type Secrets } from './secrets';

const HOUR = 3600;
const ISSUED = ['iat', 'nbf', 'auth_time'];
/** Claims that name one token or one sign-in. */
const ONE_OFF = ['jti', 'sid', 'session_state', 'at_hash', 'c_hash', 'rt_hash'];

type Change = (text: string) => string;

const hasJwt = (value = ''): boolean => value.search(JWT) >= 0;

function withClaims(token: string, change: (claims: Record<string, unknown>) => void, changeText: Change): string {
  const [header, payload = ''] = token.split('.');
  const claims = tryParseJson(Buffer.from(payload, 'base64url').toString());
  if (!isObject(claims)) return REDACTED;
  change(claims);
  return `${header}.${Buffer.from(changeText(JSON.stringify(claims))).toString('base64url')}.${REDACTED}`;
}

/** Gives each JWT's claims without a signature, and with times that count from zero. */
export function standInTokens(text: string, secrets: Secrets, now: number, changeClaims: Change): string {
  const atZero = (claims: Record<string, unknown>): void => {
    const { exp, iat } = claims;
    const life = typeof iat === 'number' ? Math.max(HOUR, Math.round((Number(exp) - iat) / 60) * 60) : HOUR;
    if (typeof exp === 'number') claims.exp = exp * 1000 > now ? life : -HOUR;
    for (const name of ISSUED) if (name in claims) claims[name] = 0;
    for (const name of ONE_OFF) if (name in claims) claims[name] = REDACTED;
  };
  const clean: Change = (claims) => changeClaims(redactJson(claims, secrets.isSecret));
  return secrets.isOn
    ? text.replace(JWT, (token) => (secrets.kept.has(token) ? token : withClaims(token, atZero, clean)))
    : text;
}

export const TOKEN_MARK = `.${REDACTED}`;

/** Dates each stand-in from now. A date far ahead would overflow the timer with which an app renews its token. */
export function renewTokens(text: string, now: number, changeClaims: Change): string {
  const fromNow = (claims: Record<string, unknown>): void => {
    for (const name of ['exp', ...ISSUED])
      if (typeof claims[name] === 'number' && claims[name] < 1e9) claims[name] += Math.floor(now / 1000);
  };
  return text.replace(JWT, (token) => (token.endsWith(TOKEN_MARK) ? withClaims(token, fromNow, changeClaims) : token));
}

/** Replaces the credentials that a name gives away, and learns them. JWTs are left for `standInTokens`. */
export function withoutNamedSecrets(answer: Answer, secrets: Secrets, now: number): Answer {
  const isSecret: SecretTest = (name, value) => {
    const verdict = secrets.isSecret(name, value);
    return !hasJwt(value) && verdict;
  };
  if (secrets.isOn && /json|xml|text\/plain/.test(String(answer.headers['content-type'])))
    secrets.learnFromText(answer.body.toString());
  const cleanCookie = (line: string): string => {
    const { name, value = '', httpOnly } = readSetCookie(line);
    const dated = withLastingDate(line, now);
    return secrets.isSecretCookie(name, value, httpOnly) && !hasJwt(value) ? withValue(dated, REDACTED) : dated;
  };
  const headers: HeaderMap = {};
  for (const name of lastingHeaders(answer.headers)) {
    headers[name] = name === 'set-cookie' ? [answer.headers[name] ?? []].flat() : (answer.headers[name] ?? '');
    changeHeader(
      headers,
      name,
      name === 'set-cookie' ? cleanCookie : (value) => (isSecret(name, value) ? REDACTED : redactUrl(value, isSecret)),
    );
  }
  return {
    ...answer,
    headers,
    body: secrets.isOn ? redactBody(answer.body, headers['content-type'], isSecret) : answer.body,
  };
}
