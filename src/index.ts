// The library API. Whatever is exported here is promised: see docs/library.md.
export { UserError } from './support/errors.js';
export { record, type Recording, type RecordOptions } from './recorder/record.js';
export type { Outcome } from './trace/model.js';
export { open, type StepOptions, type Trace } from './debugger/library.js';
export type {
  FrameShape as Frame,
  StateShape as State,
  StepShape as Step,
  ValueShape as Value,
} from './replay/shapes.js';
