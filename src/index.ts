// The library API. Whatever is exported here is promised: see docs/library.md.
export { UserError } from './support/errors.js';
export { record, type Recording, type RecordOptions } from './recorder/record.js';
export type { Outcome } from './trace/model.js';
