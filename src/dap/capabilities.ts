import type { DebugProtocol as Dap } from '@vscode/debugprotocol';

const CONDITION = { supportsCondition: true, conditionDescription: '$exception instanceof IllegalStateException' };

export const CAPABILITIES: Dap.Capabilities = {
  supportsConfigurationDoneRequest: true,
  supportsRestartRequest: true,
  supportsCancelRequest: true,

  supportsStepBack: true,
  supportsSteppingGranularity: true,
  supportsRestartFrame: true,
  supportsGotoTargetsRequest: true,

  supportsConditionalBreakpoints: true,
  supportsHitConditionalBreakpoints: true,
  supportsLogPoints: true,
  supportsFunctionBreakpoints: true,
  supportsInstructionBreakpoints: true,
  supportsDataBreakpoints: true,
  supportsBreakpointLocationsRequest: true,
  supportsExceptionFilterOptions: true,
  exceptionBreakpointFilters: [
    { filter: 'uncaught', label: 'Uncaught Exceptions', default: true, ...CONDITION },
    { filter: 'caught', label: 'Caught Exceptions', default: false, ...CONDITION },
  ],

  supportsExceptionInfoRequest: true,
  supportsDelayedStackTraceLoading: true,
  supportsEvaluateForHovers: true,
  supportsCompletionsRequest: true,
  supportsDisassembleRequest: true,
};
