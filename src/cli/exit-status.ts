/** A command that looks for differences or faults found one. */
export const EXIT_FOUND = 1;
/** A wrong call, or input that cannot be used. */
export const EXIT_UNUSABLE = 2;
