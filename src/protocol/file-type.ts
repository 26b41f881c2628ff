import { extname } from 'node:path';
import type * as MimeTypes from 'mime-types';

/** The Content-Type for a reply's `file`. */
export function fileType(file: string): string {
  const { contentType }: typeof MimeTypes = require('mime-types');
  return contentType(extname(file)) || 'application/octet-stream';
}
