import { Agent, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { encodeOtlp } from './otlp-grpc.js';

export const otlpHttp = {
  encode: encodeOtlp,
  connect({ url, headers }, cleanup) {
    // Idle connections are let go before a server would close them under the next round.
    const agent = new Agent({ keepAlive: true, timeout: 1000 });
    cleanup.add(() => agent.destroy());
    const options = { method: 'POST', agent, headers: { 'content-type': 'application/x-protobuf', ...headers } };
    return async (body) => {
      const answer = await new Promise((resolve, reject) => {
        request(`${url}/v1/traces`, options, resolve).on('error', reject).end(body);
      });
      const said = await text(answer);
      if (answer.statusCode !== 200) throw new Error(`An export was answered with ${answer.statusCode}: ${said}`);
    };
  },
};
