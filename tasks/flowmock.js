// `grunt.loadNpmTasks('flowmock')` looks in this folder.
module.exports = require('../dist/compat/grunt/tasks').registerTasks;
