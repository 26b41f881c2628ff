export const byId = (id) => document.getElementById(id);

/** Strings among the children become text nodes, so captured text can never become markup. */
export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter((child) => child !== undefined && child !== false));
  return node;
}

const drawn = new WeakMap();

/** Draws only when the data has changed, and keeps the keyboard's place. */
export function redraw(node, data, draw) {
  const key = JSON.stringify(data);
  if (drawn.get(node) === key) return;
  drawn.set(node, key);
  const buttons = () => [...node.querySelectorAll('button')];
  const focused = buttons().indexOf(document.activeElement);
  node.replaceChildren(...draw(data));
  if (focused >= 0) (buttons()[focused] ?? buttons().at(-1))?.focus();
}

export function showProblem(error) {
  Object.assign(byId('problem'), { textContent: error?.message ?? '', hidden: !error });
}

/** An event handler that shows its failure. */
export const action = (work) => (event) => {
  event.preventDefault();
  showProblem();
  return Promise.resolve(event).then(work).catch(showProblem);
};
