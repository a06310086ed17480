import { UserError } from '../support/errors.js';

/** Bytes that are not a class file we can use. `javaClass` is what a running program sees thrown. */
export class ClassFormatError extends UserError {
  override name = 'ClassFormatError';

  constructor(
    message: string,
    readonly javaClass: `java/lang/${'ClassFormatError' | 'UnsupportedClassVersionError' | 'NoClassDefFoundError'}` = 'java/lang/ClassFormatError',
  ) {
    super(message);
  }
}
