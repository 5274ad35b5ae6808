import { fileURLToPath } from 'node:url';
import protobuf from 'protobufjs';

const root = protobuf.loadSync(fileURLToPath(new URL('../../proto/spanledger/v1/spanledger.proto', import.meta.url)));

export type Method =
  'CreateTrace' | 'EmitSpans' | 'FinishTrace' | 'RecordDelegation' | 'ListDelegations' | 'ReportAgentCounts';

export function encodeRequest(method: Method, fields: object): Uint8Array {
  return root.lookupType(`spanledger.v1.${method}Request`).encode(fields).finish();
}

/** Fields that are not set are left out. */
export function decodeResponse<Response>(method: Method, bytes: Uint8Array): Partial<Response> {
  const response = root.lookupType(`spanledger.v1.${method}Response`);
  return response.toObject(response.decode(bytes), { longs: Number }) as Partial<Response>;
}
