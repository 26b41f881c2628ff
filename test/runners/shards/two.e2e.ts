import { describeShard } from './shard';

describeShard('two', 3);
