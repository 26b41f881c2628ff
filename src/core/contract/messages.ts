// What an operation says of a request and of a response.
import type { Fields } from '../../protocol/types';
import type { Answer } from '../http/answer';
import { readCookies } from '../http/cookies';
import { tryParseJson } from '../http/json/json-text';
import type { RequestView } from '../http/request-view';
import type { Setting } from './dialect';
import type { Node } from './node';
import { type Media, mediaIn, type Operation } from './operations';
import { fromFields, fromText, parameterValue, schemaOf } from './parameters';
import { type Finding, SchemaCheck } from './schema-check';
import { keywordOf, propertiesOf, typesOf, unnamedFields } from './schema-parts';

/** OpenAPI has other places for these, and says to ignore a parameter of such a name. */
const RESERVED_HEADERS = ['accept', 'content-type', 'authorization'];

/** Stands for an upload's content. */
const FILE = '(a file)';

const isFile = (schema: Node): boolean =>
  typesOf(schema).includes('file') || keywordOf(schema, 'format').value === 'binary';

export const essenceOf = (type: unknown): string =>
  String(type ?? '')
    .split(';', 1)
    .join()
    .trim()
    .toLowerCase();
export const isJsonType = (type: string): boolean => /[/+]json$/.test(essenceOf(type));

/** The most exact of the documented types that covers this one. */
function mediaFor(all: Media[], given: unknown): Media | undefined {
  const type = essenceOf(given);
  const wanted = [type, type.replace(/\/.*\+/, '/*+'), type.replace(/\/.*/, '/*'), '*/*'];
  return wanted.map((one) => all.find((media) => essenceOf(media.type) === one)).find(Boolean);
}

const wrongType = (field: string, all: Media[], given: unknown, node: Node): Finding => ({
  field,
  says: `must be ${all.map(({ type }) => type).join(' or ')}, got ${essenceOf(given) || 'none'}`,
  node,
});

export class Messages {
  readonly responses: SchemaCheck;
  private readonly requests: SchemaCheck;

  constructor(private readonly setting: Setting) {
    this.requests = new SchemaCheck('request', setting);
    this.responses = new SchemaCheck('response', setting);
  }

  checkRequest(operation: Operation, request: RequestView, path: Fields): Finding[] {
    const { body, headers, query } = request;
    const files = Object.fromEntries(body.files.map(({ field }) => [field, FILE]));
    const places: Record<string, () => Fields> = {
      path: () => path,
      query: () => query,
      header: () => headers as Fields,
      cookie: () => readCookies(headers.cookie ?? '') as Fields,
      formData: () => ({ ...body.form, ...files }),
    };
    const parameters = operation.parameters.flatMap((parameter) => {
      const place = String(parameter.fields.in);
      if (parameter.ref) this.setting.note(parameter, `${parameter.ref} is not followed`);
      return places[place]
        ? this.checkField(this.requests, parameter, place, String(parameter.fields.name), places[place]())
        : [];
    });
    const hasForm = operation.parameters.some(({ fields }) => fields.in === 'formData');
    const fields = hasForm
      ? operation.parameters.filter((one) => one.fields.in === 'formData')
      : propertiesOf(mediaFor(operation.body.media, 'multipart/form-data')?.schema ?? operation.node);
    const notFiles = fields
      .map((node) => ({ node, name: String(hasForm ? node.fields.name : node.key) }))
      .filter(({ node, name }) => Object.hasOwn(body.form, name) && body.form[name] !== '' && isFile(node))
      .map(({ node, name }) => ({ field: `form.${name}`, says: 'must be a file, and is text', node }));
    const all: Finding[] = [...parameters, ...notFiles, ...(hasForm ? [] : this.checkRequestBody(operation, request))];
    // What a schema says of a text, such as the URL that the file gets, is not about its content.
    return all.filter(({ actual, says }) => actual !== FILE || says.startsWith('must be'));
  }

  /** Without `body`, only the head is known. */
  checkResponse(
    operation: Operation,
    { status, headers, body }: Omit<Answer, 'body'> & { body?: Buffer },
    isMock = false,
  ): Finding[] {
    const declared = operation.responseFor(status);
    // Specs test failures on purpose, and a cache or a range is the business of HTTP.
    const isFree = status >= 500 || status === 304 || status === 206;
    if (isFree && (!declared || declared.key === 'default')) return [];
    const statuses = operation.responses.map(({ key }) => key).join(', ');
    if (!statuses) this.setting.note(operation.node, `${operation} has no responses`);
    if (!declared)
      return statuses
        ? [
            {
              field: 'status',
              says: `must be one of ${statuses}, got ${status}`,
              node: operation.node.get('responses'),
            },
          ]
        : [];
    const response = declared.resolved;
    if (response.ref) this.setting.note(response, `${response.ref} is not followed`);
    const findings = response
      .get('headers')
      .children.flatMap((header) =>
        this.checkField(this.responses, header.resolved, 'header', String(header.key), headers),
      );
    const all = operation.mediaOf(response, 'produces');
    if (!body || response.ref || [204, 206, 304].includes(status)) return findings;
    if (body.length === 0)
      return all.some(
        ({ schema }) => schema.exists && !typesOf(schema).includes('string') && !typesOf(schema).includes('file'),
      )
        ? [
            ...findings,
            {
              field: 'body',
              says: `must be ${all.map(({ type }) => type).join(' or ')}, and is missing`,
              node: response,
            },
          ]
        : findings;
    // Most documents leave the bodies of errors out without meaning that there are none.
    if (all.length === 0) this.setting.note(response, `${operation} has no content for ${declared.key}`);
    if (all.length === 0) return findings;
    const media = mediaFor(all, headers['content-type']);
    if (!media) return [...findings, wrongType('content-type', all, headers['content-type'], response)];
    const own = this.checkContent(this.responses, media, String(headers['content-type']), body.toString());
    const unnamed =
      isMock && own.length === 0 && isJsonType(String(headers['content-type']))
        ? unnamedFields(tryParseJson(body.toString()), media.schema)
        : [];
    if (unnamed.length > 0)
      this.setting.note(
        media.schema,
        `a mock for ${operation} has ${unnamed.slice(0, 5).join(', ')}, which the schema neither names nor forbids`,
      );
    return [...findings, ...own];
  }

  private checkField(check: SchemaCheck, parameter: Node, place: string, written: string, fields: Fields): Finding[] {
    const name = place === 'header' ? written.toLowerCase() : written;
    if (place === 'header' && RESERVED_HEADERS.includes(name)) return [];
    const field = `${{ header: 'headers', formData: 'form' }[place] ?? place}.${name}`;
    const [media] = mediaIn(parameter.get('content'));
    const value = media ? fields[name] : parameterValue(parameter, name, fields);
    if (value === undefined)
      return parameter.fields.required === true && place !== 'path'
        ? [{ field, says: 'is required, and is missing', node: parameter }]
        : [];
    return media
      ? this.checkContent(check, media, media.type, String(value), field)
      : check.findings(value, schemaOf(parameter), field);
  }

  private checkRequestBody(operation: Operation, { body, headers }: RequestView): Finding[] {
    const { node, isRequired, media: all } = operation.body;
    const type = String(headers['content-type']);
    if (node.ref || body.error) this.setting.note(node, node.ref ? `${node.ref} is not followed` : `${body.error}`);
    if (node.ref || body.error) return [];
    if (body.bytes.length === 0)
      return isRequired ? [{ field: 'body', says: 'is required, and is missing', node }] : [];
    if (all.length === 0) this.setting.note(operation.node, `${operation} has no request body, but was sent one`);
    if (all.length === 0) return [];
    const media = mediaFor(all, headers['content-type']);
    if (!media) return [wrongType('headers.content-type', all, headers['content-type'], node)];
    if (!body.multipart && !body.isUrlEncoded) return this.checkContent(this.requests, media, type, body.text);
    const uploads = [...new Set(body.files.map(({ field }) => field))].map((name): [string, string | string[]] => {
      const texts = body.files
        .filter(({ field }) => field === name)
        .map(({ contentType, bytes }) => (isJsonType(contentType) ? bytes.toString() : FILE));
      return [name, texts.length > 1 ? texts : (texts[0] ?? '')];
    });
    return this.requests.findings(
      fromFields([...Object.entries(body.form), ...uploads], media.schema),
      media.schema,
      'form',
    );
  }

  private checkContent(
    check: SchemaCheck,
    { schema, type: documented }: Media,
    type: string,
    text: string,
    field?: string,
  ): Finding[] {
    const types = typesOf(schema);
    if (!schema.exists || isFile(schema)) return [];
    const isData = types.includes('object') || types.includes('array');
    // Spring documents all its JSON as */*.
    if (isJsonType(type) || (isData && documented === '*/*' && /^text\/(plain|html)/.test(type))) {
      const value = tryParseJson(text.replace(/^\)\]\}',?\n/, ''));
      return value === undefined
        ? [{ field: field ?? 'body', says: 'must be JSON, and is not', node: schema }]
        : check.findings(value, schema, field ?? 'json');
    }
    if (!isData) return check.findings(fromText(text, schema), schema, field ?? 'body');
    this.setting.note(schema, `bodies of the type ${essenceOf(type)} are not read`);
    return [];
  }
}
