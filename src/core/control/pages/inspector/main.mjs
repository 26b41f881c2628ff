import { api, session } from './api.mjs';
import { drawDetail } from './detail.mjs';
import { action, byId, element, redraw, showProblem } from './dom.mjs';
import { closeEditor, onMockAdded, openEditor } from './editor.mjs';
import { onSelect, showChanges } from './requests.mjs';
import { refreshSettings } from './settings.mjs';

/** The pause between two updates, so that a busy server is not kept busier by its inspector. */
const PACE = 100;
const RETRY = 1000;

let following = new AbortController();
let shown = {};

async function showDetail(id) {
  if (shown.id !== id) closeEditor();
  shown = { id };
  const request = await api('GET', `requests/${id}`);
  if (shown.id !== id) return;
  shown = request;
  redraw(byId('detail'), request, drawDetail);
  byId('mock-this').hidden = request.method === 'CONNECT';
}

function clearDetail() {
  shown = {};
  byId('mock-this').hidden = true;
  redraw(byId('detail'), null, () => [
    element('p', { className: 'empty' }, 'Pick a request. The arrow keys move through the list.'),
  ]);
}

/** Follows the chosen scope until it is called again. */
async function follow() {
  following.abort();
  following = new AbortController();
  const { signal } = following;
  let [scope, version] = ['', -1];
  while (!signal.aborted) {
    let pause = PACE;
    try {
      await refreshSettings();
      if (scope !== session.scope) [scope, version] = [session.scope, -1];
      const changes = await api('GET', `changes?after=${version}`, undefined, signal);
      if (version < 0) showProblem();
      version = changes.version;
      if (changes.cleared) clearDetail();
      const changed = showChanges(changes);
      if (changed) await showDetail(changed);
    } catch (error) {
      if (signal.aborted) return;
      showProblem(error);
      byId('login').hidden = error.status !== 401;
      if (error.status === 401) return byId('token').focus();
      [pause, version] = [RETRY, -1];
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}

function leaveEditor() {
  closeEditor();
  byId('mock-this').focus();
}

onSelect((id) => showDetail(id).catch(showProblem));
onMockAdded(refreshSettings);
byId('mock-this').onclick = () => shown.method && openEditor(shown);
byId('cancel').onclick = leaveEditor;
byId('scope').onchange = ({ target }) => {
  session.scope = target.value;
  closeEditor();
  follow();
};
byId('login').onsubmit = action(() => {
  session.token = byId('token').value;
  byId('login').hidden = true;
  follow();
});
addEventListener('keydown', (event) => {
  if (event.key === 'Escape' && !byId('editor').hidden) leaveEditor();
  if (event.key !== '/' || event.target.matches('input, textarea')) return;
  event.preventDefault();
  byId('filter').focus();
});
follow();
