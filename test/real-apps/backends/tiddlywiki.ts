import { tempFolder } from '../../support/clean-up';
import { freePort, launch, newSecret, type RealBackend, USER } from './backend';

export async function startTiddlyWiki(): Promise<RealBackend> {
  const [port, password] = [await freePort(), newSecret()];
  const home = tempFolder({
    'tiddlywiki.info': JSON.stringify({
      plugins: ['tiddlywiki/tiddlyweb', 'tiddlywiki/filesystem'],
      themes: ['tiddlywiki/vanilla'],
    }),
  });
  const listen = ['--listen', 'host=127.0.0.1', `port=${port}`, `username=${USER}`, `password=${password}`];
  const args = [require.resolve('tiddlywiki/tiddlywiki.js'), home, ...listen];
  return { ...(await launch(process.execPath, args, port, /Serving on/)), password, secrets: [password] };
}
