import { existsSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { isHttpUrl } from '../../protocol/hosts';
import type { JsonDocument } from '../http/json/json-document';
import type * as Files from '../recordings/files';
import type { ReplySource } from '../state/prepare-reply';
import type { Engine } from './engine';

function findFile({ options: { files, app }, upstreams }: Engine, name: string): string {
  const { isInside, realPath }: typeof Files = require('../recordings/files');
  const configured = [files, app && !isHttpUrl(app) && app, ...upstreams.list.map(({ options }) => options.recordings)];
  for (const folder of configured.filter((path) => typeof path === 'string')) {
    for (const file of [resolve(folder, name), resolve(name)]) {
      const isHidden = /(^|[\\/])\./.test(relative(folder, file));
      if (!isHidden && existsSync(file) && isInside(realPath(folder), realPath(file))) return file;
    }
  }
  throw new Error(`${name} is not in a folder that the files, app or recordings option names`);
}

/** A reply that came over the network may read files only from the configured folders. */
export function controlReplySource(engine: Engine, document?: JsonDocument): ReplySource {
  return { document, path: ['response'], noStore: engine.noStore, findFile: (name) => findFile(engine, name) };
}
