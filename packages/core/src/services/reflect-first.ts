// Vite runs a CommonJS module only when it reaches the module that imports it, so this one makes that before tsyringe.
import './reflect.cjs';
