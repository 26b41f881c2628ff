import { describeShard } from './shard';

describeShard('one', 2);
