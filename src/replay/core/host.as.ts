// What the core asks of its host. Each may throw, which ends the run.

/** Makes a page readable, as the keyframe has it. */
export declare function loadPage(page: u32): void;
/** Fills in a method's record at METHODS. */
export declare function prepareMethod(method: u32): void;
/** Completes the pending cell at `pc`. */
export declare function linkCell(method: u32, pc: u32): void;
/** Moves the effects window to start at the next unread byte. */
export declare function slideEffects(): void;
/** Reports a watched write. `source` is 0 unless it is a copy. */
export declare function wrote(address: u32, length: u32, source: u32): void;
/** Hands over the records at TAPE, all of the thread whose stack ends there. */
export declare function readTape(size: u32, stackEnd: u32): void;
/** Throws, naming a Damage. */
export declare function damaged(damage: i32): void;
