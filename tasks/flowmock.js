// `grunt.loadNpmTasks('flowmock')` looks in this folder.
require('../dist/protocol/node-version');
module.exports = require('../dist/compat/grunt/tasks').registerTasks;
