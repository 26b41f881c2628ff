// biome-ignore lint/suspicious/noExplicitAny: definitions are pasted from JavaScript, and must compile as they are
type Loose = any;

export type UrlRule = string | RegExp | ((url: string) => unknown);
export type DataRule = string | RegExp | object | ((data: string) => unknown);
export type HeadersRule = Record<string, string> | ((headers: Record<string, string>) => unknown);
export type Keys = Array<string | { name: string }>;

/** Returns `[status, data, headers, statusText]`. */
export type Responder = (
  method: string,
  url: string,
  data: Loose,
  headers: Record<string, string>,
  params: Record<string, Loose>,
) => unknown;

/** `respond` and `passThrough` replace each other, at any time. Awaiting the handle waits for the latest. */
export interface DefinitionHandle extends PromiseLike<void> {
  respond(responder: Responder): DefinitionHandle;
  respond(status: number, data?: unknown, headers?: Record<string, string>, statusText?: string): DefinitionHandle;
  respond(data?: unknown, headers?: Record<string, string>, statusText?: string): DefinitionHandle;
  passThrough(): DefinitionHandle;
}

type WithoutData = (url?: UrlRule, headers?: HeadersRule, keys?: Keys) => DefinitionHandle;
type WithData = (url?: UrlRule, data?: DataRule, headers?: HeadersRule, keys?: Keys) => DefinitionHandle;

/**
 * ngMockE2E's `$httpBackend`. The first definition that matches answers.
 * @example httpBackend.whenGET('/api/phones').respond(phones);
 */
export interface HttpBackend {
  when(method: string, url?: UrlRule, data?: DataRule, headers?: HeadersRule, keys?: Keys): DefinitionHandle;
  whenGET: WithoutData;
  whenHEAD: WithoutData;
  whenDELETE: WithoutData;
  whenJSONP: WithoutData;
  whenPOST: WithData;
  whenPUT: WithData;
  whenPATCH: WithData;
  whenRoute(method: string, pattern: string): DefinitionHandle;
  matchLatestDefinitionEnabled(): boolean;
  matchLatestDefinitionEnabled(enabled: boolean): HttpBackend;
}
