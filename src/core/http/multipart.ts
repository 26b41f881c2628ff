import type * as Library from '@fastify/busboy';
import type { Fields, UploadedFile } from '../../protocol/types';

export interface Multipart {
  form: Fields;
  files: UploadedFile[];
}

export function parseMultipart(bytes: Buffer, contentType: string): Promise<Multipart> {
  return new Promise((resolve, reject) => {
    const { Busboy }: typeof Library = require('@fastify/busboy');
    const form: Fields = Object.create(null);
    const files: UploadedFile[] = [];
    const parser = new Busboy({
      headers: { 'content-type': contentType },
      limits: { fieldSize: bytes.length },
      isPartAFile: (_field, type, filename) => filename !== undefined || type === 'application/octet-stream',
    });
    parser.on('field', (name, value) => {
      const earlier = form[name];
      if (Array.isArray(earlier)) earlier.push(value);
      else form[name] = earlier === undefined ? value : [earlier, value];
    });
    parser.on('file', (field, stream, filename = '', _encoding, type) => {
      const file = { field, filename, contentType: type, size: 0, bytes: Buffer.alloc(0) };
      const chunks: Buffer[] = [];
      files.push(file);
      stream.on('data', (chunk: Buffer) => chunks.push(chunk));
      stream.on('error', reject);
      stream.on('end', () => {
        file.bytes = Buffer.concat(chunks);
        file.size = file.bytes.length;
      });
    });
    parser.on('error', reject);
    parser.on('finish', () => resolve({ form, files }));
    parser.end(bytes);
  });
}
