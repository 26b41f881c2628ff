import { describeShard } from './shard';

describeShard('three', 4);
