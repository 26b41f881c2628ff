import { HttpClient } from '@angular/common/http';
import { Component, NgZone } from '@angular/core';
import { environment } from '../environments/environment';

@Component({
  template: `
    <p class="spinner" *ngIf="!summary">Loading</p>
    <p id="summary">{{ summary }}</p>
    <button id="shipping" (click)="quoteShipping()">Shipping</button>
    <p id="price">{{ price }}</p>
    <button id="stock" (click)="checkStock()">Check the stock</button>
  `,
})
export class CartComponent {
  summary = '';
  price = '';

  constructor(
    private readonly http: HttpClient,
    private readonly zone: NgZone,
  ) {
    http.get<{ items: number }>(`${environment.apiUrl}/cart`).subscribe(
      ({ items }) => {
        this.summary = `${items} items`;
      },
      ({ status }) => {
        this.summary = `Error ${status}`;
      },
    );
  }

  quoteShipping(): void {
    this.http.get<{ price: string }>(`${environment.apiUrl}/shipping`).subscribe(({ price }) => {
      this.price = price;
    });
  }

  /** One call after another, none of which Protractor waits for. */
  checkStock(): void {
    this.zone.runOutsideAngular(async () => {
      for (const item of [1, 2, 3]) await fetch(`${environment.apiUrl}/stock/${item}`);
    });
  }
}
