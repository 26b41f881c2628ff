// A hybrid app from Angular's UMD bundles, which need no build.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../support/clean-up';
import { expectSuccess, ROOT, runSpecs } from '../support/processes';

const BUNDLES = [
  'compiler/bundles/compiler',
  'core/bundles/core',
  'common/bundles/common',
  'common/bundles/common-http',
  'platform-browser/bundles/platform-browser',
  'platform-browser-dynamic/bundles/platform-browser-dynamic',
  'upgrade/bundles/upgrade-static',
];

describe('a hybrid of AngularJS and Angular', () => {
  it('is waited for around a hold', async () => {
    const names = [
      'zone.js/dist/zone.js',
      'rxjs/bundles/rxjs.umd.js',
      ...BUNDLES.map((name) => `@angular/${name}.umd.js`),
    ];
    const files = [
      join(ROOT, 'node_modules/angular/angular.js'),
      ...names.map((name) => join(__dirname, 'node_modules', name)),
    ];
    const app = tempFolder({ 'libraries.js': files.map((file) => readFileSync(file, 'utf8')).join('\n;\n') });
    cpSync(join(__dirname, 'hybrid'), app, { recursive: true });
    expectSuccess(await runSpecs(['hybrid.e2e.ts'], { options: { app } }));
  });
});
