import { HttpClient } from '@angular/common/http';
import { Component } from '@angular/core';
import { map } from 'rxjs/operators';
import { environment } from '../environments/environment';

/** Two calls at once that differ only in their bodies. */
@Component({ template: '<p id="profile">{{ profile | async }}</p><p id="orders">{{ orders | async }}</p>' })
export class AccountComponent {
  readonly profile = this.query('Profile');
  readonly orders = this.query('Orders');

  constructor(private readonly http: HttpClient) {}

  private query(operationName: string) {
    const body = { operationName, query: `query ${operationName} { text }` };
    return this.http
      .post<{ data: { text: string } }>(`${environment.apiUrl}/graphql`, body)
      .pipe(map(({ data }) => data.text));
  }
}
