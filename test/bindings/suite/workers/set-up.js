const { run } = require('../common');

exports.backend = require('flowmock').connect(run.server);
require('flowmock/mocha').useFlowmock(exports.backend);
