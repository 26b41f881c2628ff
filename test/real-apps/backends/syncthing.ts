import { hashSync } from 'bcryptjs';
import { tempFolder } from '../../support/clean-up';
import { freePort, launch, newSecret, type RealBackend, USER } from './backend';

/** By default it announces itself, joins relays, maps ports and reports home. */
const OFFLINE = {
  globalAnnounceEnabled: false,
  localAnnounceEnabled: false,
  relaysEnabled: false,
  natEnabled: false,
  stunKeepaliveStartS: 0,
  urAccepted: -1,
  crashReportingEnabled: false,
  autoUpgradeIntervalH: 0,
  startBrowser: false,
};

const elements = (values: object): string =>
  Object.entries(values)
    .map(([name, value]) => `<${name}>${value}</${name}>`)
    .join('');

export async function startSyncthing(): Promise<RealBackend> {
  const [port, password, apikey] = [await freePort(), newSecret(), newSecret()];
  const hash = hashSync(password, 4);
  const gui = elements({ address: `127.0.0.1:${port}`, user: USER, password: hash, apikey });
  const options = elements({ ...OFFLINE, listenAddress: `tcp://127.0.0.1:${await freePort()}` });
  const home = tempFolder({
    'config.xml': `<configuration version="36"><gui enabled="true">${gui}</gui><options>${options}</options></configuration>`,
  });
  const args = ['serve', `--home=${home}`, '--no-browser', '--no-restart', '--no-upgrade', '--no-default-folder'];
  const server = await launch('syncthing', args, port, /Access the GUI/);
  return { ...server, password, secrets: [password, hash, apikey] };
}
