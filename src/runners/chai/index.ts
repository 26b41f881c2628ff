import '../../protocol/node-version';
import { install } from './install';

/**
 * Makes chai's `expect` and `should` ask again for live values.
 * @example chai.use(flowmockChai); await expect(backend.requestCount('POST /api/orders')).to.equal(1);
 */
function flowmockChai(chai: unknown): void {
  install(chai);
}

// For `import flowmockChai from` as TypeScript compiles it without esModuleInterop.
flowmockChai.default = flowmockChai;

export = flowmockChai;
