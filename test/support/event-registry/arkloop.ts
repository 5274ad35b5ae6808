import { entries } from './entry.js';

export const arkloopEvents = entries({
  'Starts the run, which is a trace': ['run.started'],
  'Ends the run; its totals count only if no model turn has usage': [
    'run.completed',
    'run.failed',
    'run.cancelled',
    'run.interrupted',
  ],
  'Names the model of the turns that follow': ['run.route.selected'],
  'Starts a model call': ['llm.request'],
  "Adds to the model call's output": ['message.delta'],
  'Ends a model call, with its usage': ['llm.turn.completed'],
  'An `event` span; the unanswered model call before it has failed': ['run.llm.retry', 'run.provider_fallback'],
  'Starts a tool call': ['tool.call'],
  'Ends a tool call': ['tool.result'],
  'Ends a tool call as failed, in the class `policy`': ['tool.denied', 'policy.denied'],
  'An `event` span': [
    'run.cancel_requested',
    'run.paused',
    'run.resumed',
    'run.input_requested',
    'run.input_provided',
    'run.context_compact',
  ],
});
