/** Headless Chromium that calls nothing beyond loopback. */
export const chromeOptions = {
  binary: process.env.CHROME_BIN,
  args: [
    '--headless',
    '--disable-gpu',
    '--disable-quic',
    '--disable-dev-shm-usage',
    '--no-first-run',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
    '--host-resolver-rules=MAP runner.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
  ],
};

/** The same, for Protractor's command line. */
export const chromeFlags = [
  `--capabilities.chromeOptions.binary=${chromeOptions.binary}`,
  ...chromeOptions.args.map((arg) => `--capabilities.chromeOptions.args=${arg}`),
];
