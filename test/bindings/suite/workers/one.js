require('./worker')('one');
