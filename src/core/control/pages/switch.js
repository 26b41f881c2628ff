// Runs first in every page under the `switch` option, and marks the requests of a page that was opened for mocks.
(() => {
  const { word } = document.currentScript.dataset;
  const queries = [location.search, location.hash.replace(/^[^?]*/, '')];
  const values = queries.flatMap((query) => new URLSearchParams(query).getAll(word));
  if (!values.some((value) => !/^(false|0|off|no)$/i.test(value))) return;

  const HEADER = 'x-flowmock-switch';
  const resolve = (url) => new URL(url, document.baseURI);
  const isOwn = (url) => resolve(url).origin === location.origin;
  const marked = (url) => {
    if (!isOwn(url)) return url;
    const own = resolve(url);
    own.search += `${own.search ? '&' : ''}flowmock-switch`;
    return own.href;
  };

  const { fetch, EventSource } = window;
  window.fetch = async (...args) => {
    const request = new Request(...args);
    if (!isOwn(request.url)) return fetch(request);
    if (request.mode === 'no-cors' && !(args[0] instanceof Request)) return fetch(marked(args[0]), args[1]);
    request.headers.set(HEADER, 'on');
    return fetch(request);
  };

  const { open } = XMLHttpRequest.prototype;
  XMLHttpRequest.prototype.open = function (...args) {
    open.apply(this, args);
    if (isOwn(args[1])) this.setRequestHeader(HEADER, 'on');
  };

  const sendBeacon = navigator.sendBeacon.bind(navigator);
  navigator.sendBeacon = (url, data) => sendBeacon(marked(url), data);

  window.EventSource = class extends EventSource {
    constructor(url, options) {
      super(marked(url), options);
    }
  };
})();
