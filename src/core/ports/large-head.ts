// Requests whose URL and headers pass limits.headerBytes.
import type { IncomingMessage } from 'node:http';
import type { Limits } from '../../protocol/options';
import { InputError } from '../../protocol/validate';
import { capture } from '../stages/capture';
import { checkHost } from '../stages/hosts';
import type { Stage } from '../stages/stage';

/**
 * Node's parser tells nothing of a request that it gives up on. So it reads this far past the limit, and the refusal
 * knows its URL, its scope's cookie and the page that may read it.
 */
export const PARSER_MARGIN = 1024 * 1024;

export function isHeadTooLarge({ url = '', rawHeaders }: IncomingMessage, { headerBytes }: Limits): boolean {
  let bytes = url.length;
  for (const part of rawHeaders) bytes += part.length;
  return bytes > headerBytes;
}

export function largeHeadRefusal({ headerBytes }: Limits): string {
  return `The request's URL and headers are larger than ${headerBytes} bytes. Raise limits.headerBytes to take it`;
}

/** Takes the place of the pipeline. */
export const LARGE_HEAD_STAGES: Stage[] = [
  checkHost,
  capture,
  (_exchange, { limits }) => {
    throw new InputError(largeHeadRefusal(limits), 431);
  },
];
