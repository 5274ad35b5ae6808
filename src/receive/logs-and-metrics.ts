import type { Forward } from '../export/start-export.js';
import { Rejections } from '../model/rejections.js';
import { isEvaluation, scoreIn } from '../normalise/read-scores.js';
import type { Encoding } from '../pipeline/intake.js';
import type { Receipt } from '../pipeline/ledger.js';
import type { RecordScores } from '../pipeline/record-scores.js';
import type { Stages } from '../pipeline/stages.js';
import type { KeepLogs } from '../runs/keep-logs.js';
import type { EventBus } from '../runtime/event-bus.js';
import { countPoints } from '../wire/count-points.js';
import { jsonToProtobuf } from '../wire/json-to-protobuf.js';
import type { WireLimits } from '../wire/limits.js';
import { messageType } from '../wire/protos.js';
import { readLogRecord } from '../wire/read-log-record.js';
import { readRequest } from '../wire/read-request.js';

const LOGS_REQUEST = messageType('ExportLogsServiceRequest');
const METRICS_REQUEST = messageType('ExportMetricsServiceRequest');

const LOGS_UNWANTED = "only logs of an agent's run are kept, and no exporter has logs among its signals";
const NO_SCORE = 'an evaluation needs a name, a score value or label, and a trace id or gen_ai.response.id';
const METRICS_UNWANTED = 'metrics are not kept, and no exporter has metrics among its signals';

export interface SignalOptions {
  keepLogs: KeepLogs;
  recordScores: RecordScores;
  forward: Forward;
  stages(): Stages;
  limits: WireLimits;
  bus: EventBus;
}

export function takeLogs({ keepLogs, recordScores, forward, stages: stagesInForce, limits, bus }: SignalOptions) {
  return async (org: string, body: Buffer, encoding: Encoding): Promise<Receipt> => {
    // Those that forwarding uses too, whatever is reloaded while it commits.
    const stages = stagesInForce();
    const rejections = new Rejections();
    const request = encoding === 'json' ? jsonToProtobuf(body, LOGS_REQUEST, limits, rejections) : body;
    // First, so that a record that has come back from an exporter is not kept a second time.
    const forwarded = await forward({ org, signal: 'logs', request, rejections });
    const records = readRequest(forwarded ?? request, readLogRecord, limits, rejections);
    const [evaluations, others] = [records.filter(isEvaluation), records.filter((record) => !isEvaluation(record))];
    const scores = evaluations.flatMap((record) => scoreIn(record) ?? []);
    await recordScores(org, scores);
    if (!forwarded && scores.length < evaluations.length) rejections.add(NO_SCORE, evaluations.length - scores.length);
    const { stored: events, duplicates } = await keepLogs(org, others, stages);
    const [stored, unkept] = [events + scores.length, others.length - events - duplicates];
    if (!forwarded && unkept > 0) rejections.add(LOGS_UNWANTED, unkept);
    bus.emit('received', { signal: 'logs', stored, duplicates, rejected: rejections.count });
    return { stored, duplicates, rejections };
  };
}

export function takeMetrics({ forward, limits, bus }: SignalOptions) {
  return async (org: string, body: Buffer, encoding: Encoding): Promise<Receipt> => {
    const rejections = new Rejections();
    const request = encoding === 'json' ? jsonToProtobuf(body, METRICS_REQUEST, limits, rejections) : body;
    if (!(await forward({ org, signal: 'metrics', request, rejections }))) {
      const points = readRequest(request, countPoints, limits, rejections).reduce((sum, count) => sum + count, 0);
      if (points > 0) rejections.add(METRICS_UNWANTED, points);
    }
    bus.emit('received', { signal: 'metrics', stored: 0, duplicates: 0, rejected: rejections.count });
    return { stored: 0, duplicates: 0, rejections };
  };
}
