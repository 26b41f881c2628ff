import * as chai from 'chai';
import flowmockChai from 'flowmock/chai';
import { useFlowmock } from 'flowmock/mocha';
import common from './common.js';
import selenium from './selenium.js';

chai.use(flowmockChai);
before(selenium.start);
after(selenium.stop);
useFlowmock(selenium.setting.backend, common.specOptions);

common.describeSuite({ ...selenium.setting, runner: { ...common.mochaWords(), ...common.chaiWords(chai) } });
