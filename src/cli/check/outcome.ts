export interface Remark {
  /** The file or the line of the mock or the recording. */
  source: string;
  /** Such as `GET /api/cart`. */
  request: string;
  lines: string[];
}

/** What `flowmock check` has found, as `--json` prints it. */
export class Outcome {
  readonly checked = { mocks: 0, recordings: 0, live: 0 };
  readonly findings: Remark[] = [];
  readonly newFields: Remark[] = [];
  /** How many were left out, by the reason. */
  readonly skipped: Record<string, number> = {};
  readonly notes: string[] = [];

  skip(reason: string): void {
    this.skipped[reason] = (this.skipped[reason] ?? 0) + 1;
  }

  toString(): string {
    const { mocks, recordings, live } = this.checked;
    const list = (remarks: Remark[], label = ''): string[] =>
      remarks.flatMap(({ source, request, lines }) => [
        `${request} (${source})`,
        ...lines.map((line) => `  ${label}${line}`),
      ]);
    return [
      ...list(this.findings),
      ...list(this.newFields, 'new: '),
      ...this.notes,
      ...Object.entries(this.skipped).map(([reason, count]) => `Skipped ${count} ${reason}`),
      `Checked ${mocks} mock(s) and ${recordings} recording(s) against OpenAPI, and ${live} request(s) against the backend: ${this.findings.length} finding(s)`,
    ].join('\n');
  }
}
