// Every way for telemetry to come in over a socket.

import type { Server, ServiceDefinition, UntypedServiceImplementation } from '@grpc/grpc-js';
import type { PackageDefinition } from '@grpc/proto-loader';
import type { FastifyInstance } from 'fastify';
import type { Gate } from '../auth/gate.js';
import type { Settings } from '../config/settings.js';
import type { Forward } from '../export/start-export.js';
import type { Audit } from '../model/audit.js';
import type { Admission } from '../pipeline/admission.js';
import type { Intake } from '../pipeline/intake.js';
import type { RecordScores } from '../pipeline/record-scores.js';
import type { EventRecorder } from '../runs/event-recorder.js';
import type { KeepLogs } from '../runs/keep-logs.js';
import type { TracesSettled } from '../runs/traces-settled.js';
import type { EventBus } from '../runtime/event-bus.js';
import type { Method } from '../server/grpc-call.js';
import { createAnswerCall, takingBytes, unary } from '../server/grpc-call.js';
import type { Refuse } from '../server/status.js';
import type { Pool } from '../store/database.js';
import type { Reader } from '../store/reader.js';
import { recordEventsMethod } from './events-grpc.js';
import { addEventRoute } from './events-http.js';
import { addLangfuseRoutes } from './langfuse-http.js';
import { recordMethods } from './native-records.js';
import { createStreamAnswerer } from './native-stream.js';
import { traceMethods } from './native-traces.js';
import { addOtlpRoutes } from './otlp-http.js';
import { exportResponse, otlpSignals } from './otlp-signals.js';
import { addScoreRoute } from './scores-http.js';

interface ReceiverOptions {
  app: FastifyInstance;
  grpc: Server;
  services: PackageDefinition;
  gate: Gate;
  admission: Admission;
  refuse: Refuse;
  intake: Intake;
  recorder: EventRecorder;
  keepLogs: KeepLogs;
  recordScores: RecordScores;
  settled: TracesSettled;
  forward: Forward;
  pool: Pool;
  read: Reader;
  audit: Audit;
  bus: EventBus;
  settings: Settings;
  stopping: AbortSignal;
}

export async function addReceivers(options: ReceiverOptions): Promise<void> {
  const { app, grpc, services, gate, admission, refuse, intake, recorder, keepLogs, settled, forward } = options;
  const { recordScores, pool, read, audit, bus, settings, stopping } = options;
  const { limits } = settings;
  const answerCall = createAnswerCall(gate, admission, refuse);
  const write = (method: Method) => unary(answerCall, 'write', method);
  const serve = (name: string, methods: UntypedServiceImplementation) =>
    grpc.addService(takingBytes(services[name] as ServiceDefinition), methods);

  await app.register(async (scope) => addEventRoute(scope, { recorder, settled, admission, limits }));
  serve('spanledger.v1.EventService', { RecordEvents: write(recordEventsMethod(recorder, limits)) });

  addScoreRoute(app, recordScores);
  addLangfuseRoutes(app, recordScores, refuse);

  const signals = otlpSignals(intake, { keepLogs, recordScores, forward, stages: () => intake.stages, limits, bus });
  await app.register(async (scope) =>
    addOtlpRoutes(scope, { signals, admission, limitBytes: limits.request_bytes, refuse }),
  );
  for (const signal of signals) {
    const Export = write(async ({ org }, request) =>
      exportResponse(signal, await signal.take(org, request, 'protobuf')),
    );
    serve(signal.service, { Export });
  }

  const traces = traceMethods(intake, limits);
  const timeoutMs = settings.database.commit_timeout_ms;
  const records = recordMethods({ pool, timeoutMs, read, audit, redactor: () => intake.stages.redactor, limits });
  serve('spanledger.v1.TraceService', {
    CreateTrace: write(traces.create),
    EmitSpans: write(traces.emit),
    EmitSpansStream: createStreamAnswerer(answerCall, traces.emit, stopping),
    FinishTrace: write(traces.finish),
    RecordDelegation: write(records.recordDelegation),
    ListDelegations: unary(answerCall, 'read', records.listDelegations),
    ReportAgentCounts: write(records.reportAgentCounts),
  });
}
