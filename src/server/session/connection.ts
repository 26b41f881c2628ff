import { Connection } from '../../client/connection';
import { Scheduler } from '../../client/scheduler';

export const NOT_RUNNING =
  'flowmock is not running. Wrap the Protractor config in withFlowmock(), and call helpers from specs or onPrepare. Under WebdriverIO, wrap its config, and call them from specs or before';

/** Specs import the helpers before there is a server, so the run fills in the address. */
export const connection = new Connection(new Scheduler(), NOT_RUNNING);
