import v = require('valibot');

import { isHttpUrl, isLoopback } from '../../protocol/hosts';
import { fields, texts } from '../../protocol/validate';
import { RequestView } from '../http/request-view';
import { describeRule, type Mock } from '../state/rules';
import type { Scope } from '../state/scope';
import type { Call } from './route';

/** The mocks that were set for a URL, and that no request has reached. */
export function idleMocks(scope: Scope): Mock[] {
  return scope.rules.mocks
    .all()
    .filter(({ everUsed, matcher, matchCall }) => !everUsed && !matchCall && matcher.hasUrl);
}

/** Of the URLs that a page has called, those that a mock was waiting for but that went to another server. */
export function bypassed({ scope, engine, input }: Call): Array<{ url: string; mock: string }> {
  const { urls } = input(fields({ urls: v.pipe(texts, v.everyItem(isHttpUrl, 'must be URLs')) }));
  const reached = new Set(engine.scopes.all.flatMap(({ log }) => log.since().map(({ origin }) => origin)));
  const mocks = idleMocks(scope);
  return urls.flatMap((address) => {
    const { origin, hostname, pathname, search } = new URL(address);
    const request = new RequestView('GET', pathname + search, {}, origin);
    const fits = ({ matcher }: Mock): boolean =>
      // A lone `*` was hardly meant for somebody else's host.
      (isLoopback(hostname) || matcher.pattern?.path !== '*') &&
      !matcher.differences(request).some(({ field }) => ['origin', 'path', 'url'].includes(field));
    const mock = reached.has(origin) ? undefined : mocks.find(fits);
    return mock ? { url: origin + pathname, mock: describeRule(mock) } : [];
  });
}
