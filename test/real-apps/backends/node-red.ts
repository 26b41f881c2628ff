import { join } from 'node:path';
import { hashSync } from 'bcryptjs';
import { tempFolder } from '../../support/clean-up';
import { freePort, launch, newSecret, type RealBackend, USER } from './backend';

export async function startNodeRed(): Promise<RealBackend> {
  const [port, password, credentialSecret] = [await freePort(), newSecret(), newSecret()];
  const hash = hashSync(password, 4);
  const settings = {
    uiHost: '127.0.0.1',
    uiPort: Number(port),
    flowFile: 'flows.json',
    credentialSecret,
    adminAuth: { type: 'credentials', users: [{ username: USER, password: hash, permissions: '*' }] },
    telemetry: { enabled: false, updateNotification: false },
    externalModules: { autoInstall: false, palette: { allowInstall: false }, modules: { allowInstall: false } },
    editorTheme: { tours: false, palette: { catalogues: [] }, projects: { enabled: false } },
  };
  const home = tempFolder({
    'settings.js': `module.exports = ${JSON.stringify(settings)};`,
    'flows.json': JSON.stringify([{ id: 'first', type: 'tab', label: 'Greenhouse' }]),
  });
  const args = [require.resolve('node-red/red.js'), '--userDir', home, '--settings', join(home, 'settings.js')];
  const server = await launch(process.execPath, args, port, /Started flows/);
  return { ...server, password, secrets: [password, hash, credentialSecret] };
}
