// Stands in for grunt-connect-prism/lib/events.
import { deprecate } from 'node:util';
import { middleware } from '../prism';

export const handleRequest: typeof middleware = deprecate(
  middleware,
  "Use require('flowmock/prism/middleware') instead",
);
