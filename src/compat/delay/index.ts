// Stands in for grunt-connect-delay/lib/utils.
import '../../protocol/node-version';
import { clearRules, defaultRule, delayRequest, getRules, registerRule, setLogger } from './utils';

export type { Logger } from './types';
export { clearRules, defaultRule, delayRequest, getRules, registerRule, setLogger };

// For `import utils from`, which worked with the old package.
export default { defaultRule, getRules, clearRules, setLogger, registerRule, delayRequest };
