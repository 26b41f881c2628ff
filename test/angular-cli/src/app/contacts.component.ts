import { HttpClient } from '@angular/common/http';
import { Component } from '@angular/core';
import { environment } from '../environments/environment';

const CONTACTS = `${environment.apiUrl}/contacts`;

@Component({
  template: `
    <p id="names">{{ (names | async)?.join(', ') }}</p>
    <input id="name" #name>
    <button id="add" (click)="add(name.value)">Add</button>
  `,
})
export class ContactsComponent {
  names = this.http.get<string[]>(CONTACTS);

  constructor(private readonly http: HttpClient) {}

  add(name: string): void {
    this.http.post(CONTACTS, { name }).subscribe(() => {
      this.names = this.http.get<string[]>(CONTACTS);
    });
  }
}
