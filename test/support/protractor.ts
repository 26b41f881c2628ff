// For specs in a package of their own, where this package's name does not resolve.
export { backend } from 'flowmock/protractor';
