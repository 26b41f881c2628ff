require('./worker')('three');
