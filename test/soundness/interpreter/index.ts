export { FrontEnd } from './net.js';
export { SOURCES } from './sources.js';
