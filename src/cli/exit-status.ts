/** A command that looks for differences or faults found one. */
export const EXIT_FOUND = 1;
/** A wrong call, or input that cannot be used. */
export const EXIT_UNUSABLE = 2;
/** As a shell reports a command that Ctrl-C ended. */
export const EXIT_INTERRUPTED = 130;

/** These ask a command to stop, and leave it time to tidy up. */
export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
