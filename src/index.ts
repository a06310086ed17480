// The library API. Whatever is exported here is promised: see docs/library.md.
export { UserError } from './support/errors.js';
