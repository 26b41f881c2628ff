// WebdriverIO's Jasmine loads this before the specs.
import { SuiteLife } from '../../client/life/suite-life';
import { backend } from '../../server/session/helpers';
import { addHooks } from '../jasmine/hooks';

addHooks(new SuiteLife(backend, {}), { wantsValuesRead: true });
