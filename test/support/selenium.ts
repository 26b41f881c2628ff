import { Builder } from 'selenium-webdriver';
import { ServiceBuilder } from 'selenium-webdriver/chrome';
import { chromeOptions } from './chrome';

// Without a driver's path, Selenium would go to the network for one.
process.env.SE_OFFLINE = 'true';

/** A selenium-webdriver 4 session: on the Grid that SELENIUM_REMOTE_URL names, or else local. */
export function openBrowser(capabilities = {}) {
  return new Builder()
    .withCapabilities({ browserName: 'chrome', ...capabilities, 'goog:chromeOptions': chromeOptions })
    .setChromeService(new ServiceBuilder(process.env.CHROMEDRIVER_PATH))
    .build();
}
