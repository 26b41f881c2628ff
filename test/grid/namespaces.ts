import { execFileSync } from 'node:child_process';
import { afterSpec } from '../support/clean-up';

const ip = (...args) => execFileSync('ip', args, { encoding: 'utf8', stdio: 'pipe' });

/** Ends what the spec started in a namespace, which would otherwise keep it alive, and removes it with its link. */
function remove(name) {
  for (const pid of ip('netns', 'pids', name).match(/\d+/g) ?? []) {
    try {
      process.kill(Number(pid), 'SIGKILL');
    } catch {
      // It has ended by itself.
    }
  }
  ip('netns', 'delete', name);
}

const made = new Set();

function removeAll() {
  for (const name of made) if (made.delete(name)) remove(name);
}

process.on('exit', removeAll);
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

/**
 * Two network namespaces with a link between them and no way out, for as long as the spec runs. `prefix` runs a
 * command in one. Where they cannot be made, the spec is pending.
 */
export function twoMachines() {
  const [runner, browsers] = ['runner', 'browsers'].map((role, index) => {
    const name = `flowmock-${process.pid}-${role}`;
    return { name, address: `10.0.0.${index + 1}`, prefix: ['ip', 'netns', 'exec', name] };
  });
  afterSpec(removeAll);
  try {
    for (const { name } of [runner, browsers]) {
      ip('netns', 'add', name);
      made.add(name);
    }
    ip('-n', runner.name, 'link', 'add', 'link0', 'type', 'veth', 'peer', 'name', 'link0', 'netns', browsers.name);
  } catch (error) {
    pending(`This needs network namespaces, and so Linux, root and iproute2: ${error.message}`);
  }
  for (const { name, address } of [runner, browsers]) {
    ip('-n', name, 'address', 'add', `${address}/30`, 'dev', 'link0');
    for (const link of ['lo', 'link0']) ip('-n', name, 'link', 'set', link, 'up');
  }
  return { runner, browsers };
}
