// One page with a button of AngularJS and one of Angular, joined by ngUpgrade. Each shows the answer to its own call.
const { Component, NgModule } = ng.core;
const { HttpClient, HttpClientModule } = ng.common.http;
const { downgradeComponent, UpgradeModule } = ng.upgrade.static;

class NewPart {
  static parameters = [[HttpClient]];
  static annotations = [
    new Component({ selector: 'new-part', template: '<button id="new" (click)="load()">{{ text }}</button>' }),
  ];
  text = 'none';

  constructor(http) {
    this.load = () =>
      http.post('/api/graphql', { operationName: 'New' }).subscribe((text) => Object.assign(this, { text }));
  }
}

class Shell {
  static parameters = [[UpgradeModule]];
  static annotations = [
    new NgModule({
      imports: [ng.platformBrowser.BrowserModule, HttpClientModule, UpgradeModule],
      declarations: [NewPart],
      entryComponents: [NewPart],
    }),
  ];

  constructor(upgrade) {
    this.ngDoBootstrap = () => upgrade.bootstrap(document.body, ['old']);
  }
}

function Old($scope, $http) {
  $scope.text = 'none';
  $scope.load = () =>
    $http.post('/api/graphql', { operationName: 'Old' }).then(({ data }) => Object.assign($scope, { text: data }));
}

angular
  .module('old', [])
  .controller('Old', Old)
  .directive('newPart', downgradeComponent({ component: NewPart }));
ng.platformBrowserDynamic.platformBrowserDynamic().bootstrapModule(Shell);
