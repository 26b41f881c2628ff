import { byId, element } from './dom.mjs';

const list = byId('requests');
const rows = new Map();
let selected;

function applyFilter() {
  const text = byId('filter').value.toLowerCase();
  for (const row of rows.values()) {
    const isHiddenFile = row.dataset.by === 'app' && !byId('files').checked;
    row.hidden =
      isHiddenFile ||
      ![...row.cells]
        .map((cell) => cell.textContent)
        .join(' ')
        .toLowerCase()
        .includes(text);
  }
  const visible = [...list.rows].filter((row) => !row.hidden);
  // The list is one stop for the Tab key.
  const stop = visible.includes(selected) ? selected : visible[0];
  for (const row of rows.values()) row.tabIndex = row === stop ? 0 : -1;
  const hint = rows.size > 0 ? 'No request fits the filter.' : 'Requests show up here as they arrive.';
  Object.assign(byId('no-requests'), { hidden: visible.length > 0, textContent: hint });
}

function fill(row, { method, url, status, state, answeredBy = '', duration, isForbidden }) {
  row.dataset.by = answeredBy;
  row.replaceChildren(
    element('td', {}, method),
    element('td', { className: 'url', title: url }, url),
    element(
      'td',
      { className: status >= 400 || state === 'aborted' ? 'bad' : '' },
      state === 'answered' ? String(status) : state,
    ),
    element(
      'td',
      {},
      answeredBy && element('span', { className: `badge ${answeredBy}` }, answeredBy),
      isForbidden && element('span', { className: 'badge miss' }, 'OpenAPI'),
    ),
    element('td', {}, duration === undefined ? '…' : `${duration} ms`),
  );
}

/** Newest first. Says whether the selected request is among those that changed. */
export function showChanges({ cleared, limit, requests }) {
  if (cleared) {
    rows.clear();
    list.replaceChildren();
  }
  for (const request of requests) {
    if (!rows.has(request.id)) {
      const row = element('tr', { requestId: request.id });
      list.insertBefore(row, [...list.rows].find((other) => other.requestId < request.id) ?? null);
      rows.set(request.id, row);
    }
    fill(rows.get(request.id), request);
  }
  for (const isFile of [true, false]) {
    const old = [...list.rows].filter((row) => (row.dataset.by === 'app') === isFile).slice(limit);
    for (const row of old) rows.delete(list.removeChild(row).requestId);
  }
  applyFilter();
  return requests.find(({ id }) => rows.get(id) === selected)?.id;
}

export function onSelect(listener) {
  list.addEventListener('focusin', ({ target }) => {
    selected?.removeAttribute('aria-current');
    selected = target.closest('tr');
    selected.setAttribute('aria-current', 'true');
    applyFilter();
    listener(selected.requestId);
  });
}

list.addEventListener('keydown', (event) => {
  const visible = [...list.rows].filter((row) => !row.hidden);
  const at = visible.indexOf(event.target);
  const next = { ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: visible.length - 1 }[event.key];
  if (next === undefined) return;
  event.preventDefault();
  visible[next]?.focus();
});
byId('filter').addEventListener('input', applyFilter);
byId('files').addEventListener('change', applyFilter);
