// Every way for telemetry to come in over a socket.

import type { Server, ServiceDefinition, UntypedServiceImplementation } from '@grpc/grpc-js';
import type { PackageDefinition } from '@grpc/proto-loader';
import type { FastifyInstance } from 'fastify';
import type { Gate } from '../auth/gate.js';
import type { Intake } from '../pipeline/intake.js';
import { createAnswerCall, type Method, takingBytes, unary } from '../server/grpc-call.js';
import type { Refuse } from '../server/status.js';
import { recordEventsMethod } from './events-grpc.js';
import { addEventRoute, type EventRouteOptions } from './events-http.js';
import { addLangfuseRoutes } from './langfuse-http.js';
import type { SignalOptions } from './logs-and-metrics.js';
import { type RecordOptions, recordMethods } from './native-records.js';
import { answerStream, type Stream } from './native-stream.js';
import { traceMethods } from './native-traces.js';
import { addOtlpRoutes } from './otlp-http.js';
import { exportResponse, otlpSignals } from './otlp-signals.js';
import { addScoreRoute } from './scores-http.js';

interface ReceiverOptions extends EventRouteOptions, RecordOptions, SignalOptions {
  app: FastifyInstance;
  grpc: Server;
  services: PackageDefinition;
  gate: Gate;
  refuse: Refuse;
  intake: Intake;
  stopping: AbortSignal;
}

export async function addReceivers(options: ReceiverOptions): Promise<void> {
  const { app, grpc, services, gate, admission, refuse, intake, recorder, recordScores, limits, stopping } = options;
  const answerCall = createAnswerCall(gate, admission, refuse);
  const write = (method: Method) => unary(answerCall, 'write', method);
  const serve = (name: string, methods: UntypedServiceImplementation) =>
    grpc.addService(takingBytes(services[name] as ServiceDefinition), methods);

  await app.register(async (scope) => addEventRoute(scope, options));
  serve('spanledger.v1.EventService', { RecordEvents: write(recordEventsMethod(recorder, limits)) });

  addScoreRoute(app, recordScores);
  addLangfuseRoutes(app, recordScores, refuse);

  const signals = otlpSignals(intake, options);
  await app.register(async (scope) => addOtlpRoutes(scope, signals, refuse, options));
  for (const signal of signals) {
    const Export = write(async ({ org }, request) =>
      exportResponse(signal, await signal.take(org, request, 'protobuf')),
    );
    serve(signal.service, { Export });
  }

  const traces = traceMethods(intake, limits);
  const records = recordMethods(options);
  serve('spanledger.v1.TraceService', {
    CreateTrace: write(traces.create),
    EmitSpans: write(traces.emit),
    EmitSpansStream: (call: Stream) => answerStream(call, answerCall, traces.emit, stopping),
    FinishTrace: write(traces.finish),
    RecordDelegation: write(records.recordDelegation),
    ListDelegations: unary(answerCall, 'read', records.listDelegations),
    ReportAgentCounts: write(records.reportAgentCounts),
  });
}
