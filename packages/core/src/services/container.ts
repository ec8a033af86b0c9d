// What bundlers get for "#container". They can leave out the parts of tsyringe that Keyslot does not use.
import './reflect-first.js';

export { container } from 'tsyringe';
