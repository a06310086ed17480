// Every time that a request matches, with values: a print statement added after the run.
import { inPlace, type SiteShape, siteShape } from '../analysis/places.js';
import type { Replay } from '../replay/replay.js';
import type { StepRange } from '../replay/search.js';
import { type LocalShape, localShape, type ValueShape } from '../replay/shapes.js';
import type { Stream } from '../replay/task.js';
import { display } from './display.js';
import { evaluateAt, RequestSet } from './events.js';
import { ExpressionError } from './expression/errors.js';
import type { Expression } from './expression/expression.js';
import type { Scope } from './expression/names.js';
import type { Request } from './requests.js';

export interface HitShape extends SiteShape {
  /** The value of the expression that was asked for. */
  readonly print?: ValueShape;
  /** Without an expression. */
  readonly locals?: readonly LocalShape[];
  /** Either, for people. */
  readonly text?: string;
  /** Why the condition or the expression has no value here. */
  readonly error?: string;
}

export interface HitOptions extends StepRange {
  readonly condition?: Expression;
  readonly print?: Expression;
}

const LOCAL_WIDTH = 40;

/** An expression that makes no sense at the first hit is an ExpressionError. The replay ends where it began. */
export function hits(replay: Replay, request: Request, options: HitOptions = {}): Stream<HitShape> {
  const requests = new RequestSet(replay);
  requests.add({ ...request, log: undefined });
  let isFirst = true;

  function valuesIn(scope: Scope): Partial<HitShape> | undefined {
    try {
      const values = (options.condition?.holds(scope) ?? true) ? describe(scope, options.print) : undefined;
      isFirst &&= !values;
      return values;
    } catch (error) {
      if (!(error instanceof ExpressionError) || (isFirst && !error.isThrown)) throw error;
      return { error: error.reason };
    }
  }

  function* all(): Stream<HitShape> {
    for (const events of requests.events(replay.search.clamp(options), 'forward')) {
      const event = events?.[0];
      const values =
        event && (event.error === undefined ? evaluateAt(replay, event, valuesIn) : { error: event.error });
      yield values && { ...siteShape(replay, replay.position, replay.runningFrame()), ...values };
    }
  }
  return inPlace(replay, all());
}

function describe(scope: Scope, print: Expression | undefined): Partial<HitShape> {
  if (print) {
    const { value, text } = print.show(scope);
    return { print: value, text };
  }
  const { frame, replay } = scope;
  const locals = frame?.locals() ?? [];
  const named = frame?.method.variables.length ? locals.filter(({ variable }) => variable) : locals;
  const texts = named.map(
    ({ slot, value, variable }) => `${variable?.name ?? `local${slot}`}=${display(replay, value, LOCAL_WIDTH)}`,
  );
  return { locals: locals.map((local) => localShape(replay, local)), text: texts.join(', ') };
}
