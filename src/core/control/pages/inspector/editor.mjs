// "Mock this": turns a captured answer into a mock, and into the line of code for it.
import { api } from './api.mjs';
import { exactJson, pretty } from './detail.mjs';
import { action, byId } from './dom.mjs';

let isBinary = false;
/** What the form cannot hold: a redirect's target, and line ends, which a text area changes. */
let original = {};

function quote(text) {
  const escaped = JSON.stringify(text).slice(1, -1);
  const unicode = (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `'${escaped.replace(/\\.|'/g, (part) => ({ '\\"': '"', "'": "\\'" })[part] ?? part).replace(/[<\u2028\u2029]/g, unicode)}'`;
}

/** JavaScript source for a JSON value. Whatever a request held comes out as a literal. */
function literal(value) {
  if (typeof value === 'string') return quote(value);
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (value === null || typeof value !== 'object') return String(value);
  const key = (name) =>
    name === '__proto__' ? `[${quote(name)}]` : /^[a-z_$][\w$]*$/i.test(name) ? name : quote(name);
  const fields = Object.entries(value).map(([name, inner]) => `${key(name)}: ${literal(inner)}`);
  return fields.length > 0 ? `{ ${fields.join(', ')} }` : '{}';
}

function currentReply() {
  const [status, type, typed] = [Number(byId('status').value), byId('type').value.trim(), byId('body').value];
  const ends = original.body.match(/\r\n?|\n/g) ?? ['\n'];
  const text = typed.replace(/\n/g, () => (ends.length > 1 ? ends.shift() : ends[0]));
  const json = type.includes('json') && !isBinary ? exactJson(text) : undefined;
  const isImplied = !type || (json !== undefined && type.startsWith('application/json')) || text === '';
  const headers = {
    ...(!isImplied && { 'content-type': type }),
    ...(original.location && { location: original.location }),
  };
  return {
    ...(status !== 200 && { status }),
    ...(Object.keys(headers).length > 0 && { headers }),
    ...(text !== '' && (json !== undefined ? { json } : { [isBinary ? 'base64' : 'body']: text })),
  };
}

function showCode() {
  const { base64, ...reply } = currentReply();
  const fields = literal(base64 ? { ...reply, body: 0 } : reply);
  const code = base64 ? fields.replace(/0 }$/, () => `Buffer.from(${quote(base64)}, 'base64') }`) : fields;
  byId('code').textContent = `backend.mock(${quote(byId('match').value)}, ${code});`;
  byId('saved').textContent = '';
}

export function closeEditor() {
  byId('editor').hidden = true;
}

export function openEditor({ method, origin, prefix, url, answeredBy, response }) {
  const isReal = response?.status >= 200 && !['miss', 'refused', 'error'].includes(answeredBy);
  const {
    status,
    headers,
    body = '',
    base64,
  } = isReal ? response : { status: 200, headers: { 'content-type': 'application/json' }, body: '{}' };
  isBinary = base64 !== undefined;
  original = { body, location: headers.location?.replace(origin, '') };
  // In a match these two characters would mean a wildcard and a parameter.
  byId('match').value = `${method} ${prefix}${url.replaceAll('*', '%2A').replaceAll('/:', '/%3A')}`;
  byId('status').value = status;
  byId('type').value = headers['content-type'] ?? '';
  byId('body').value = base64 ?? (byId('type').value.includes('json') ? pretty(body) : body);
  const isLost = isReal && !isBinary && response.body === undefined;
  byId('body-label').textContent = isLost
    ? 'Body. The real one was not kept, so this starts empty'
    : `Body${isBinary ? ', as base64' : ''}`;
  byId('editor').hidden = false;
  showCode();
  byId('body').focus();
}

export function onMockAdded(listener) {
  byId('editor').onsubmit = action(async () => {
    await api('POST', 'mocks', { request: byId('match').value, response: currentReply(), source: 'inspector' });
    byId('saved').textContent = 'Added';
    await listener();
  });
}

byId('editor').addEventListener('input', showCode);
byId('copy').onclick = () => {
  // The clipboard API is missing on a plain HTTP address of another machine.
  getSelection().selectAllChildren(byId('code'));
  byId('saved').textContent = document.execCommand('copy') ? 'Copied' : '';
};
