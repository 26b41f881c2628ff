// Stands in for grunt-connect-prism/middleware.
import { middleware } from '../prism';

export = middleware;
