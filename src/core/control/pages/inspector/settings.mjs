// The scope, its modes, its delay and its mocks.
import { api, session } from './api.mjs';
import { action, byId, element, redraw } from './dom.mjs';

const MODES = ['proxy', 'record', 'mock', 'mockrecord'];
const MAX_MOCKS = 200;

const isOwnDelay = ({ match }) => match === '* (inspector)';
let changes = Promise.resolve();

/** One after the other, since arrow keys change a select faster than the server answers. */
const change = (work) =>
  action(({ target: { value } }) => {
    changes = changes.catch(() => {}).then(() => work(value));
    return changes.finally(refreshSettings);
  });

function drawMode([upstream, mode], _index, all) {
  const onchange = change((value) => api('POST', 'mode', { mode: value, upstream }));
  const options = MODES.map((one) => element('option', { selected: one === mode }, one));
  return element(
    'label',
    {},
    all.length > 1 ? `Mode of ${upstream} ` : 'Mode ',
    element('select', { onchange }, ...options),
  );
}

function drawMock({ id, match, replies, uses, usedUp, isSocket, default: isDefault }) {
  const facts = [
    replies.join(', ') || (isSocket ? 'socket' : 'event stream'),
    `used ${uses}×`,
    usedUp && 'used up',
    isDefault && 'default',
  ];
  const onclick = change(() => api('DELETE', `mocks/${id}`));
  return element(
    'li',
    {},
    element('span', { className: 'url', title: match }, match),
    element('span', { className: 'facts' }, facts.filter(Boolean).join(' · ')),
    !isDefault && element('button', { type: 'button', ariaLabel: `Remove ${match}`, onclick }, 'Remove'),
  );
}

export async function refreshSettings() {
  const scopes = await api('GET', 'scopes');
  if (!scopes.some(({ id }) => id === session.scope)) session.scope = scopes[0].id;
  redraw(byId('scope'), scopes, () =>
    scopes.map(({ id, port }, index) => element('option', { value: id }, index ? `port ${port}` : 'main')),
  );
  byId('scope').value = session.scope;

  const [{ upstreams }, delays, presets, mocks] = await Promise.all(
    ['mode', 'delays', 'presets', `mocks?limit=${MAX_MOCKS + 1}`].map((route) => api('GET', route)),
  );
  redraw(byId('modes'), Object.keys(upstreams), () => Object.entries(upstreams).map(drawMode));
  Object.values(upstreams).forEach((mode, index) => {
    byId('modes').children[index].control.value = mode;
  });
  byId('delay').value = delays.find(isOwnDelay)?.delay ?? '';
  const names = presets.map(({ name }) => name);
  byId('presets').hidden = names.length === 0;
  redraw(byId('preset'), names, () => [
    element('option', { value: '' }, 'defaults'),
    ...names.map((name) => element('option', { value: name }, name)),
  ]);
  byId('preset').value =
    (presets.find((one) => one.used && !one.default) ?? presets.find(({ used }) => used))?.name ?? '';
  const more = mocks.length > MAX_MOCKS ? [element('li', { className: 'facts' }, 'and older ones')] : [];
  redraw(byId('mocks'), [mocks.length, mocks.slice(0, MAX_MOCKS)], ([, shown]) => [...shown.map(drawMock), ...more]);
  byId('no-mocks').hidden = mocks.length > 0;
}

byId('delay').onchange = change(async (value) => {
  for (const { id } of (await api('GET', 'delays')).filter(isOwnDelay)) await api('DELETE', `delays/${id}`);
  if (value) await api('POST', 'delays', { request: '*', delay: value, source: 'inspector' });
});
byId('preset').onchange = change(async (value) => {
  const routeOf = (name) => `presets/${encodeURIComponent(name)}/use`;
  for (const { name, used } of await api('GET', 'presets')) if (used) await api('DELETE', routeOf(name));
  if (value) await api('POST', routeOf(value));
});
byId('clear').onclick = change(() => api('DELETE', 'requests'));
byId('reset').onclick = change(() => api('POST', 'reset'));
