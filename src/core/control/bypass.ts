// Finds the calls of a page that went to another server, although they were meant for this one.
import v = require('valibot');

import { hostFits, isHttpUrl, isLoopback } from '../../protocol/hosts';
import { fields, texts } from '../../protocol/validate';
import { RequestView } from '../http/request-view';
import { describeRule, type Rule } from '../state/rules';
import type { Scope } from '../state/scope';
import { interceptedHosts } from '../upstream/route';
import type { Call } from './route';

/** The mocks and holds that were set for a URL, and that no request has reached. */
function idleRules({ rules }: Scope): Rule[] {
  return [...rules.mocks.all(), ...rules.holds.all()].filter(
    ({ everUsed, matcher, matchCall }) => !everUsed && !matchCall && matcher.hasUrl,
  );
}

/** Asking a page costs time, so that is done only where a rule waits in vain or no call has come at all. */
export function mayBeBypassed(scope: Scope): boolean {
  return (
    idleRules(scope).length > 0 ||
    !scope.log.findLast(({ answeredBy, isPageLoad }) => answeredBy !== 'app' && answeredBy !== 'miss' && !isPageLoad)
  );
}

/** Of the URLs that a page has called, those that a rule was waiting for, or that look like the app's own API. */
export function bypassed({ scope, engine, input }: Call): Array<{ url: string; rule?: string }> {
  const { urls } = input(fields({ urls: v.pipe(texts, v.everyItem(isHttpUrl, 'must be URLs')) }));
  const reached = new Set(engine.scopes.all.flatMap(({ log }) => log.since().map(({ origin }) => origin)));
  const intercepted = interceptedHosts(engine.options, scope.access.hosts);
  const rules = idleRules(scope);
  return urls.flatMap((address) => {
    const url = new URL(address);
    const { origin, hostname, pathname, search } = url;
    if (reached.has(origin) || intercepted.some((host) => hostFits(host, url))) return [];
    const request = new RequestView('GET', pathname + search, {}, origin);
    const fits = ({ matcher }: Rule): boolean =>
      // A lone `*` was hardly meant for somebody else's host.
      (isLoopback(hostname) || matcher.pattern?.path !== '*') &&
      !matcher.differences(request).some(({ field }) => ['origin', 'path', 'url'].includes(field));
    const rule = rules.find(fits);
    const isApi = engine.upstreams.list.some((upstream) => upstream.claim(pathname) > 0);
    return rule || isApi ? { url: origin + pathname, rule: rule && describeRule(rule) } : [];
  });
}
