// Senders that cost little, so that they can outrun the daemon on its own machine. Each `send` gives whether the
// request was taken, and throws on any answer but that or a retryable refusal.
import { Agent, request } from 'node:http';
import { connect } from 'node:http2';

const EXPORT = '/opentelemetry.proto.collector.trace.v1.TraceService/Export';

function grpc({ grpcAddress }, cleanup) {
  const session = connect(`http://${grpcAddress}`, { maxSessionMemory: 10_000 }).on('error', () => {});
  cleanup.add(() => session.destroy());
  return (body) =>
    new Promise((resolve, reject) => {
      const call = session.request({ ':method': 'POST', ':path': EXPORT, 'content-type': 'application/grpc' });
      function read({ 'grpc-status': status, 'grpc-message': message, 'grpc-status-details-bin': retryInfo }) {
        if (status === '0' || (status === '14' && retryInfo)) resolve(status === '0');
        else if (status) reject(new Error(`The daemon answered ${status}: ${decodeURI(message)}`));
      }
      const prefix = Buffer.alloc(5);
      prefix.writeUInt32BE(body.length, 1);
      call.on('response', read).on('trailers', read).on('error', reject).resume().write(prefix);
      call.end(body);
    });
}

function http({ url }, cleanup) {
  const agent = new Agent({ keepAlive: true });
  cleanup.add(() => agent.destroy());
  const options = { method: 'POST', agent, headers: { 'content-type': 'application/x-protobuf' } };
  return (body) =>
    new Promise((resolve, reject) => {
      const post = request(`${url}/v1/traces`, options, (answer) => {
        const { statusCode, headers } = answer.resume();
        if (statusCode === 200 || (statusCode === 503 && headers['retry-after'])) resolve(statusCode === 200);
        else reject(new Error(`The daemon answered ${statusCode}.`));
      });
      post.on('error', reject).end(body);
    });
}

export const SENDERS = { grpc, http };
