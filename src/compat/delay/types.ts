export interface DelayRule<Url = string> {
  url: Url;
  /** Milliseconds, or beside `rewrite` a template such as `$1`. */
  delay: number | string;
  rewrite?: string;
}

export interface Logger {
  ok(message: string): unknown;
  error(message: string): unknown;
}
