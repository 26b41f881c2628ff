import { HttpClientModule } from '@angular/common/http';
import { Component, NgModule } from '@angular/core';
import { BrowserModule } from '@angular/platform-browser';
import { RouterModule } from '@angular/router';
import { AccountComponent } from './account.component';
import { CartComponent } from './cart.component';
import { ContactsComponent } from './contacts.component';
import { WizardComponent } from './wizard.component';

@Component({ selector: 'app-root', template: '<router-outlet></router-outlet>' })
export class AppComponent {}

@NgModule({
  declarations: [AppComponent, AccountComponent, CartComponent, ContactsComponent, WizardComponent],
  imports: [
    BrowserModule,
    HttpClientModule,
    RouterModule.forRoot([
      { path: 'account', component: AccountComponent },
      { path: 'cart', component: CartComponent },
      { path: 'contacts', component: ContactsComponent },
      { path: 'wizard/:step', component: WizardComponent },
    ]),
  ],
  bootstrap: [AppComponent],
})
export class AppModule {}
