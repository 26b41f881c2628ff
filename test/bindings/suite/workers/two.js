require('./worker')('two');
