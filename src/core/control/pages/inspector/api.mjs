/** The token is kept in memory only: the app under test shares this origin, and so its storage. */
export const session = { scope: '', token: '' };

export async function api(method, route, body, signal) {
  const url = new URL(route, location.href);
  if (session.scope && route !== 'scopes') url.searchParams.set('scope', session.scope);
  const headers = session.token ? { authorization: `Bearer ${session.token}` } : {};
  const response = await fetch(url, { method, headers, body: JSON.stringify(body), signal }).catch(() => {
    throw new Error('The server cannot be reached. Trying again…');
  });
  const answer = await response.json();
  if (response.ok) return answer;
  const message =
    response.status === 401
      ? `${session.token && 'That token is wrong. '}Enter the token that the server was started with.`
      : answer.error;
  throw Object.assign(new Error(message), { status: response.status });
}
