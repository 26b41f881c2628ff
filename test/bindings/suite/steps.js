const cucumber = require('@cucumber/cucumber');
const chai = require('chai-4').use(require('flowmock/chai'));
const { chaiWords, cucumberWords, describeSuite, specOptions } = require('./common');
const { start, stop, setting } = require('./selenium');

cucumber.BeforeAll({ timeout: 60_000 }, start);
cucumber.AfterAll({ timeout: 60_000 }, stop);
describeSuite({ ...setting, runner: { ...cucumberWords(cucumber), ...chaiWords(chai) }, lacks: ['groups'] });

// After the hooks above, which it still has to precede.
require('flowmock/cucumber').useFlowmock(setting.backend, specOptions);
