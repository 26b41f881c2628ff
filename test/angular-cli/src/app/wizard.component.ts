import { Component, NgZone } from '@angular/core';
import { ActivatedRoute } from '@angular/router';

const REPORT_AFTER = 700;

/** Reports each step as analytics scripts do: late, and outside the zone that Protractor waits for. */
@Component({ template: '<a id="finish" routerLink="/wizard/completed">Finish</a>' })
export class WizardComponent {
  constructor(route: ActivatedRoute, zone: NgZone) {
    route.params.subscribe(({ step }) => {
      const report = () => navigator.sendBeacon('/monitoring/views', JSON.stringify({ url: `/wizard/${step}` }));
      zone.runOutsideAngular(() => setTimeout(report, REPORT_AFTER));
    });
  }
}
